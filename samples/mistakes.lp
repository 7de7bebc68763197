\ Five errors and two warnings, on purpose. Try: qcqpload check samples/mistakes.lp
Minimize
 cost: 4 flow_1 + 6 flow_2 + 5 flow_3
Subject To
 supply: flow_1 + 2 flow_2 3 flow_3 <= 40
 demand: flow_1 + 1,5 flow_2 >= 12
 balance: flow_1 >= flow_2
 loss: [ flow_1 ^2 + 3 flow_2 ] <= 90
 spare: flow_2 + flow_3 - 5 >= 0
Bounds
 flow_2 <= -1
 flow3 <= 25
End
