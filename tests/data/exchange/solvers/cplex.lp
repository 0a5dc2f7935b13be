\ENCODING=ISO-8859-1
\Problem name: 

Maximize
 obj1: 3 x_0 + 5.5 x_1 - 2 x_2 + 4 x_3 + 0.25 x_4 + 7 x_5 + 1.5 n - s
       + [ 2 x_0 * n + 6 x_2 * x_4 - n ^2 ] / 2 + 10
Subject To
 pick_0:  x_0 + x_1 + x_2  = 1
 pick_1:  x_3 + x_4 + x_5  = 1
 clash_0: x_1 + x_5 <= 1
 clash_1: x_0 + x_3 <= 1
 load:    2 x_0 + 3.5 x_1 + x_3 + 4 x_5 + n <= 6
 spare:   x_1 + 2 x_5 - n + s  = 3
 window:  x_0 + x_4 + n - Rgwindow  = 2
 pair: x_2 + [ 2 x_0 * x_5 + x_1 * x_3 ] <= 1
Bounds
 0 <= x_0 <= 1
 0 <= x_1 <= 1
 0 <= x_2 <= 1
 0 <= x_3 <= 1
 0 <= x_4 <= 1
 0 <= x_5 <= 1
-1 <= n <= 4
-1 <= Rgwindow <= 0
Binaries
 x_0  x_1  x_2  x_3  x_4  x_5 
Generals
 n 
End
