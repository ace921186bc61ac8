# The default solver on the 21 problems of cec2020 that realworld lacks.
name: cec2020-rest
problems: [rc24, rc27, rc33, rc34, rc35, rc36, rc37, rc38, rc39, rc40, rc41, rc42, rc43, rc44, rc51,
  rc52, rc53, rc54, rc55, rc56, rc57]
runs: 25
