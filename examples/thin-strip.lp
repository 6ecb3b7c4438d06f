\ A strip that passes between the integer points: the relaxation is feasible and the model is not.
\ Optimum: infeasible
Maximize
 length: x1 + x2
Subject To
 lower: x1 - x2 - y >= 0.25
 upper: x1 - x2 + y <= 0.75
Bounds
 x1 <= 2
 x2 <= 2
General
 x1 x2
End
