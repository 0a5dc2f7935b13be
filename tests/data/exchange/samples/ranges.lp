Maximize
 gain: 2 a + 3b - n + 0.5 s + [ 4 a * b - n ^2 ] / 2 + 1
Subject To
 pick: a + b + c = 1
 band: -1 <= n - 2 a <= 1
 rest: n + 2 c + s = 3
Bounds
 -2 <= n <= 3
Binary
 a b c
General
 n
End
