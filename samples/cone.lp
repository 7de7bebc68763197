\Problem name: cone
\ Place a depot near a town at (3, 4): a second-order cone for the distance,
\ and a rotated cone for a yard whose area is at least 4.
Minimize
 cost: 2 distance + width + depth
Subject To
 east: dx - x = -3
 north: dy - y = -4
 zoning: x + y <= 5
 reach: [ dx ^2 + dy ^2 - distance ^2 ] <= 0
 yard: [ side ^2 - width * depth ] <= 0
Bounds
 dx free
 dy free
 side = 2
End
