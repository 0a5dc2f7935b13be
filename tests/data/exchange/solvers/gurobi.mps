NAME crew
OBJSENSE MAX
ROWS
 N  OBJ
 E  pick_0  
 E  pick_1  
 L  clash_0 
 L  clash_1 
 L  load    
 E  spare   
 E  window  
 L  pair    
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x[0]      OBJ       3
    x[0]      pick_0    1
    x[0]      clash_1   1
    x[0]      load      2
    x[0]      window    1
    x[1]      OBJ       5.5
    x[1]      pick_0    1
    x[1]      clash_0   1
    x[1]      load      3.5
    x[1]      spare     1
    x[2]      OBJ       -2
    x[2]      pick_0    1
    x[2]      pair      1
    x[3]      OBJ       4
    x[3]      pick_1    1
    x[3]      clash_1   1
    x[3]      load      1
    x[4]      OBJ       0.25
    x[4]      pick_1    1
    x[4]      window    1
    x[5]      OBJ       7
    x[5]      pick_1    1
    x[5]      clash_0   1
    x[5]      load      4
    x[5]      spare     2
    n         OBJ       1.5
    n         load      1
    n         spare     -1
    n         window    1
    MARKER    'MARKER'                 'INTEND'
    s         OBJ       -1
    s         spare     1
    Rgwindow  window    1
RHS
    RHS1      OBJ       -10
    RHS1      pick_0    1
    RHS1      pick_1    1
    RHS1      clash_0   1
    RHS1      clash_1   1
    RHS1      load      6
    RHS1      spare     3
    RHS1      window    2
    RHS1      pair      1
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 BV BND1      x[0]    
 BV BND1      x[1]    
 BV BND1      x[2]    
 BV BND1      x[3]    
 BV BND1      x[4]    
 BV BND1      x[5]    
 LO BND1      n         -1
 UP BND1      n         4
 UP BND1      Rgwindow  1
QUADOBJ
    x[0]      n         1
    x[2]      x[4]      3
    n         n         -1
QCMATRIX   pair    
    x[0]      x[5]      1
    x[5]      x[0]      1
    x[1]      x[3]      0.5
    x[3]      x[1]      0.5
ENDATA
