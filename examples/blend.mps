* Whole sacks of two ores and loose filler make exactly 10 tonnes, of a grade within a range.
* The cost has a constant, the set-up fee of 5.
* Optimum: 38.9
NAME          blend
ROWS
 N  cost
 E  mass
 G  grade
COLUMNS
    filler    cost      0.4            mass      1
    filler    grade     0.05
    M1        'MARKER'                 'INTORG'
    rich      cost      9              mass      1.5
    rich      grade     0.9
    lean      cost      5.5            mass      2
    lean      grade     0.6
    M2        'MARKER'                 'INTEND'
RHS
    rhs       cost      -5             mass      10
    rhs       grade     3.4
RANGES
    range     grade     0.5
BOUNDS
 UP bounds    rich      6
 UP bounds    lean      5
ENDATA
