\Problem name: portfolio
\ The least variance for a return of 6%, with a cap on the risk that comes from equities.
Minimize
 variance: [ 0.08 shares ^2 + 0.012 shares * bonds + 0.005 bonds ^2
   + 0.06 shares * property + 0.045 property ^2 + 0.03 gold ^2 ] / 2
Subject To
 budget: shares + bonds + property + gold = 1
 return: 0.09 shares + 0.03 bonds + 0.07 property + 0.04 gold >= 0.06
 risk: [ 0.04 shares ^2 + 0.03 shares * property + 0.0225 property ^2 ] <= 0.012
Bounds
 gold <= 0.2
End
