SOL 101
CEND
BEGIN BULK
$ Two unit squares, in small, large and free fields.
PSHELL         1       1     0.1                                        +P1
+P1          1.0
CTRIA3        11       1      10      20      60
ctria6,12,1,60,20,50
CQUAD4*               13               1              20              30
*                     40              50
CBAR          14       7      20      50      0.      0.      1.
GRID          10
GRID          20        1.000000-0.00000     0.0
GRID*                 30                 2.000000000E+00 0.000000000E+00      30
*     30 0.000000000E+00
GRID,40,,.2+1,10.-1,0.
GRID*,50,0,1.0D0,1.,+G50
*G50,0.
GRID	60		0.	1.	0.
ENDDATA
