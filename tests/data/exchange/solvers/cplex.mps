* ENCODING=ISO-8859-1
NAME          
ROWS
 N  obj1    
 E  pick_0  
 E  pick_1  
 L  clash_0 
 L  clash_1 
 L  load    
 E  spare   
 L  window  
 L  pair    
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    x_0       obj1                           -3
    x_0       pick_0                          1
    x_0       clash_1                         1
    x_0       load                            2
    x_0       window                          1
    x_1       obj1                         -5.5
    x_1       pick_0                          1
    x_1       clash_0                         1
    x_1       load                          3.5
    x_1       spare                           1
    x_2       obj1                            2
    x_2       pick_0                          1
    x_2       pair                            1
    x_3       obj1                           -4
    x_3       pick_1                          1
    x_3       clash_1                         1
    x_3       load                            1
    x_4       obj1                        -0.25
    x_4       pick_1                          1
    x_4       window                          1
    x_5       obj1                           -7
    x_5       pick_1                          1
    x_5       clash_0                         1
    x_5       load                            4
    x_5       spare                           2
    n         obj1                         -1.5
    n         load                            1
    n         spare                          -1
    n         window                          1
    MARK0001  'MARKER'                 'INTEND'
    s         obj1                            1
    s         spare                           1
RHS
    rhs       obj1                          -10
    rhs       pick_0                          1
    rhs       pick_1                          1
    rhs       clash_0                         1
    rhs       clash_1                         1
    rhs       load                            6
    rhs       spare                           3
    rhs       window                          2
    rhs       pair                            1
RANGES
    rng       window                          1
BOUNDS
 BV bnd       x_0     
 BV bnd       x_1     
 BV bnd       x_2     
 BV bnd       x_3     
 BV bnd       x_4     
 BV bnd       x_5     
 LO bnd       n                              -1
 UP bnd       n                               4
QMATRIX
    x_0       n                              -1
    x_2       x_4                            -3
    x_4       x_2                            -3
    n         x_0                            -1
    n         n                               1
QCMATRIX   pair
    x_0       x_5                             1
    x_1       x_3                           0.5
    x_3       x_1                           0.5
    x_5       x_0                             1
ENDATA
