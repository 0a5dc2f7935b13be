NAME        
OBJSENSE
  MAX
ROWS
 N  Obj     
 E  pick_0  
 E  pick_1  
 L  clash_0 
 L  clash_1 
 L  load    
 E  spare   
 L  window  
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    x0        Obj       3
    x0        pick_0    1
    x0        clash_1   1
    x0        load      2
    x0        window    1
    x1        Obj       5.5
    x1        pick_0    1
    x1        clash_0   1
    x1        load      3.5
    x1        spare     1
    x2        Obj       -2
    x2        pick_0    1
    x3        Obj       4
    x3        pick_1    1
    x3        clash_1   1
    x3        load      1
    x4        Obj       0.25
    x4        pick_1    1
    x4        window    1
    x5        Obj       7
    x5        pick_1    1
    x5        clash_0   1
    x5        load      4
    x5        spare     2
    n         Obj       1.5
    n         load      1
    n         spare     -1
    n         window    1
    MARK0001  'MARKER'                 'INTEND'
    s         Obj       -1
    s         spare     1
RHS
    RHS_V     Obj       -10
    RHS_V     pick_0    1
    RHS_V     pick_1    1
    RHS_V     clash_0   1
    RHS_V     clash_1   1
    RHS_V     load      6
    RHS_V     spare     3
    RHS_V     window    2
RANGES
    RANGE     window    1
BOUNDS
 BV BOUND     x0      
 BV BOUND     x1      
 BV BOUND     x2      
 BV BOUND     x3      
 BV BOUND     x4      
 BV BOUND     x5      
 LI BOUND     n         -1
 UI BOUND     n         4
ENDATA
