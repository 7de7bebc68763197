\ No mix of these assets earns the target within the risk limit.
\ Try: qcqpload check risk.lp --relax risk
Maximize
 gain: 0.10 shares + 0.07 property + 0.03 bonds
Subject To
 budget: shares + property + bonds = 1
 target: 0.10 shares + 0.07 property + 0.03 bonds >= 0.065
 risk: [ 0.04 shares^2 + 0.03 shares * property + 0.0225 property^2 + 0.0025 bonds^2 ] <= 0.0075
End
