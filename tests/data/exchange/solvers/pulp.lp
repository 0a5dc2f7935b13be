\* crew *\
Maximize
OBJ: 1.5 n - s + 3 x_0 + 5.5 x_1 - 2 x_2 + 4 x_3 + 0.25 x_4 + 7 x_5
Subject To
clash_0: x_1 + x_5 <= 1
clash_1: x_0 + x_3 <= 1
load: n + 2 x_0 + 3.5 x_1 + x_3 + 4 x_5 <= 6
pick_0: x_0 + x_1 + x_2 = 1
pick_1: x_3 + x_4 + x_5 = 1
spare: - n + s + x_1 + 2 x_5 = 3
Bounds
 -1 <= n <= 4
Generals
n
Binaries
x_0
x_1
x_2
x_3
x_4
x_5
End
