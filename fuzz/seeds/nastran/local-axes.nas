$ Two unit squares, with nodes in chained rectangular, cylindrical and spherical systems.
GRDSET                 1
CORD2R         1              1.      0.      0.      1.      0.      1.+C1
+C1           1.      1.      0.
CORD2C,2,1,1.,0.,0.,1.,0.,5.,+C2
+C2,1.,-1.,0.
CORD2S*                3               2              0.              0.
*                     0.              1.             90.              0.
*                     1.              0.              0.
CORD1R,9,20,70,30,4,50,70,60
GRID,10,0,0.,0.,0.
GRID,20,,0.,0.,0.
GRID,30,,0.,-1.,0.
GRID,40,3,1.,90.,0.
GRID,50,2,0.,0.,0.
GRID,60,2,1.,180.,0.
GRID,70,0,1.,1.,1.
GRID,80,4,1.,1.,0.
CTRIA3,11,1,80,20,60
CTRIA3,12,1,60,20,50
CQUAD4,13,1,20,30,40,50
CROD,14,7,20,50
ENDDATA
