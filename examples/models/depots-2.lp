\ Which depots to open, and which of them serves each shop.
minimize
 cost: 31 open_north + 24 open_east + 29 open_south
  + 9 north_1 + 6 north_2 + 8 north_3 + 4 north_4 + 14 north_5 + 10 north_6 + 10 north_7 + 3 north_8
  + 4 east_1 + 13 east_2 + 6 east_3 + 13 east_4 + 12 east_5 + 2 east_6 + 8 east_7 + 9 east_8
  + 8 south_1 + 3 south_2 + 11 south_3 + 5 south_4 + 6 south_5 + 7 south_6 + 5 south_7 + 7 south_8
subject to
 serve_1: north_1 + east_1 + south_1 = 1
 serve_2: north_2 + east_2 + south_2 = 1
 serve_3: north_3 + east_3 + south_3 = 1
 serve_4: north_4 + east_4 + south_4 = 1
 serve_5: north_5 + east_5 + south_5 = 1
 serve_6: north_6 + east_6 + south_6 = 1
 serve_7: north_7 + east_7 + south_7 = 1
 serve_8: north_8 + east_8 + south_8 = 1
 capacity_1: 7 north_1 + 4 north_2 + 9 north_3 + 9 north_4 + 3 north_5 + 4 north_6 + 4 north_7 + 4 north_8 - 26 open_north <= 0
 capacity_2: 7 east_1 + 4 east_2 + 9 east_3 + 9 east_4 + 3 east_5 + 4 east_6 + 4 east_7 + 4 east_8 - 22 open_east <= 0
 capacity_3: 7 south_1 + 4 south_2 + 9 south_3 + 9 south_4 + 3 south_5 + 4 south_6 + 4 south_7 + 4 south_8 - 17 open_south <= 0
binary
 open_north north_1 north_2 north_3 north_4 north_5 north_6 north_7 north_8
 open_east east_1 east_2 east_3 east_4 east_5 east_6 east_7 east_8
 open_south south_1 south_2 south_3 south_4 south_5 south_6 south_7 south_8
end
