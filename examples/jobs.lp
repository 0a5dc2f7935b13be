\ Three jobs a, b and c each take one of three days. Variable b2 is 1 if job b takes day 2.
Maximize
 profit: 9 a1 + 6 a2 + 2 a3 + 8 b1 + 7 b2 + 4 b3 + 7 c1 + 5 c2 + 4 c3
Subject To
 job_a: a1 + a2 + a3 = 1
 job_b: b1 + b2 + b3 = 1
 job_c: c1 + c2 + c3 = 1
\ Jobs a and b need the same crane.
 crane_1: a1 + b1 <= 1
 crane_2: a2 + b2 <= 1
 crane_3: a3 + b3 <= 1
\ A day has eight hours.
 hours_1: 5 a1 + 3 b1 + 6 c1 <= 8
 hours_2: 5 a2 + 3 b2 + 6 c2 <= 8
 hours_3: 5 a3 + 3 b3 + 6 c3 <= 8
Binary
 a1 a2 a3 b1 b2 b3 c1 c2 c3
End
