\Problem name: plants
\ Which power plants to run: integers, an indicator, a semi-continuous column and a set.
Maximize
 profit: 30 coal + 34 gas + 40 hydro - 200 coal_on - 15 crews
   - [ 0.2 coal ^2 + 0.4 gas ^2 ] / 2
Subject To
 demand: coal + gas + hydro <= 150
 staff: 0.05 coal + 0.02 gas - crews <= 0
 idle: coal_on = 0 -> coal <= 0
 emissions: - [ 0.9 coal ^2 + 0.4 gas ^2 ] >= -6000
Lazy Constraints
 grid: coal + hydro <= 110
Bounds
 coal <= 100
 20 <= gas <= 80
 hydro <= 40
 crews <= 6
Generals
 crews
Binaries
 coal_on
Semi-Continuous
 gas
SOS
 one_line: S1:: gas:1 hydro:2
End
