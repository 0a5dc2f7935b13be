*SENSE:Maximize
NAME          crew
ROWS
 N  OBJ
 E  pick_0
 E  pick_1
 L  clash_0
 L  clash_1
 L  load
 E  spare
COLUMNS
    MARK      'MARKER'                 'INTORG'
    n         load       1.000000000000e+00
    n         spare     -1.000000000000e+00
    n         OBJ        1.500000000000e+00
    MARK      'MARKER'                 'INTEND'
    s         spare      1.000000000000e+00
    s         OBJ       -1.000000000000e+00
    MARK      'MARKER'                 'INTORG'
    x_0       pick_0     1.000000000000e+00
    x_0       clash_1    1.000000000000e+00
    x_0       load       2.000000000000e+00
    x_0       OBJ        3.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x_1       pick_0     1.000000000000e+00
    x_1       clash_0    1.000000000000e+00
    x_1       load       3.500000000000e+00
    x_1       spare      1.000000000000e+00
    x_1       OBJ        5.500000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x_2       pick_0     1.000000000000e+00
    x_2       OBJ       -2.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x_3       pick_1     1.000000000000e+00
    x_3       clash_1    1.000000000000e+00
    x_3       load       1.000000000000e+00
    x_3       OBJ        4.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x_4       pick_1     1.000000000000e+00
    x_4       OBJ        2.500000000000e-01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x_5       pick_1     1.000000000000e+00
    x_5       clash_0    1.000000000000e+00
    x_5       load       4.000000000000e+00
    x_5       spare      2.000000000000e+00
    x_5       OBJ        7.000000000000e+00
    MARK      'MARKER'                 'INTEND'
RHS
    RHS       pick_0     1.000000000000e+00
    RHS       pick_1     1.000000000000e+00
    RHS       clash_0    1.000000000000e+00
    RHS       clash_1    1.000000000000e+00
    RHS       load       6.000000000000e+00
    RHS       spare      3.000000000000e+00
BOUNDS
 LO BND       n         -1.000000000000e+00
 UP BND       n          4.000000000000e+00
 BV BND       x_0     
 BV BND       x_1     
 BV BND       x_2     
 BV BND       x_3     
 BV BND       x_4     
 BV BND       x_5     
ENDATA
