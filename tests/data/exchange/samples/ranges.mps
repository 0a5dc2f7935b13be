NAME
OBJSENSE MAX
ROWS
 N gain
 E pick
 E band
 E rest
COLUMNS
 M 'MARKER' 'INTORG'
 a gain 2 pick 1
 a band -2
 b gain 3 pick 1
 c pick 1 rest 2
 n gain -1 band 1
 n rest 1
 M 'MARKER' 'INTEND'
 s gain 0.5 rest 1
RHS
 R gain -1 pick 1
 R band 1 rest 3
RANGES
 R band -2
BOUNDS
 LO B n -2
 UP B n 3
QUADOBJ
 a b 2
 n n -1
ENDATA
