\ Which depots to open, and which of them serves each shop.
minimize
 cost: 32 open_north + 25 open_east + 32 open_south
  + 4 north_1 + 3 north_2 + 12 north_3 + 14 north_4 + 9 north_5 + 9 north_6 + 12 north_7 + 2 north_8
  + 12 east_1 + 13 east_2 + 3 east_3 + 14 east_4 + 13 east_5 + 5 east_6 + 8 east_7 + 12 east_8
  + 13 south_1 + 3 south_2 + 10 south_3 + 7 south_4 + 6 south_5 + 12 south_6 + 10 south_7 + 7 south_8
subject to
 serve_1: north_1 + east_1 + south_1 = 1
 serve_2: north_2 + east_2 + south_2 = 1
 serve_3: north_3 + east_3 + south_3 = 1
 serve_4: north_4 + east_4 + south_4 = 1
 serve_5: north_5 + east_5 + south_5 = 1
 serve_6: north_6 + east_6 + south_6 = 1
 serve_7: north_7 + east_7 + south_7 = 1
 serve_8: north_8 + east_8 + south_8 = 1
 capacity_1: 9 north_1 + 9 north_2 + 8 north_3 + 8 north_4 + 3 north_5 + 8 north_6 + 9 north_7 + 4 north_8 - 34 open_north <= 0
 capacity_2: 9 east_1 + 9 east_2 + 8 east_3 + 8 east_4 + 3 east_5 + 8 east_6 + 9 east_7 + 4 east_8 - 29 open_east <= 0
 capacity_3: 9 south_1 + 9 south_2 + 8 south_3 + 8 south_4 + 3 south_5 + 8 south_6 + 9 south_7 + 4 south_8 - 23 open_south <= 0
binary
 open_north north_1 north_2 north_3 north_4 north_5 north_6 north_7 north_8
 open_east east_1 east_2 east_3 east_4 east_5 east_6 east_7 east_8
 open_south south_1 south_2 south_3 south_4 south_5 south_6 south_7 south_8
end
