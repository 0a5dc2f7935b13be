\ Model crew
\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  3 x[0] + 5.5 x[1] - 2 x[2] + 4 x[3] + 0.25 x[4] + 7 x[5] + 1.5 n - s
   + 10 Constant + [ 2 x[0] * n + 6 x[2] * x[4] - n ^2 ] / 2 
Subject To
 pick_0: x[0] + x[1] + x[2] = 1
 pick_1: x[3] + x[4] + x[5] = 1
 clash_0: x[1] + x[5] <= 1
 clash_1: x[0] + x[3] <= 1
 load: 2 x[0] + 3.5 x[1] + x[3] + 4 x[5] + n <= 6
 spare: x[1] + 2 x[5] - n + s = 3
 window: x[0] + x[4] + n + Rgwindow = 2
 pair: x[2] + [ 2 x[0] * x[5] + x[1] * x[3] ] <= 1
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 -1 <= n <= 4
 Rgwindow <= 1
 Constant = 1
Binaries
 x[0] x[1] x[2] x[3] x[4] x[5]
Generals
 n
End
