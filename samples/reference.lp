\ The model that the manual of XPRSloadqcqp uses as its example.
\ It gets two warnings: the objective has no `/ 2`, and the third row is not convex.
Minimize
 [ x^2 ]
Subject To
 4 x + y <= 4
 x + y + [ z^2 ] <= 5
 [ x^2 + 2 x*y + y^2 + 4 y*z + z^2 ] <= 10
 x + 2 y >= 8
 [ 3 y^2 ] <= 20
End
