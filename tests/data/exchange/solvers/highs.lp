\ File written by HiGHS .lp file handler
max
 obj: +3 x0 +5.5 x1 -2 x2 +4 x3 +0.25 x4 +7 x5 +1.5 n -1 s  +10
st
 pick_0: +1 x0 +1 x1 +1 x2 = +1
 pick_1: +1 x3 +1 x4 +1 x5 = +1
 clash_0: +1 x1 +1 x5 <= +1
 clash_1: +1 x0 +1 x3 <= +1
 load: +2 x0 +3.5 x1 +1 x3 +4 x5 +1 n <= +6
 spare: +1 x1 +2 x5 -1 n +1 s = +3
 windowlo: +1 x0 +1 x4 +1 n >= +1
 windowup: +1 x0 +1 x4 +1 n <= +2
bounds
 x0 <= 1
 x1 <= 1
 x2 <= 1
 x3 <= 1
 x4 <= 1
 x5 <= 1
 -1 <= n <= 4
bin
 x0
 x1
 x2
 x3
 x4
 x5
gen
 n
semi
end
