\ Which depots to open, and which of them serves each shop.
minimize
 cost: 19 open_north + 28 open_east + 24 open_south
  + 8 north_1 + 3 north_2 + 7 north_3 + 14 north_4 + 9 north_5 + 2 north_6 + 9 north_7 + 3 north_8
  + 11 east_1 + 14 east_2 + 14 east_3 + 10 east_4 + 13 east_5 + 6 east_6 + 3 east_7 + 8 east_8
  + 7 south_1 + 10 south_2 + 14 south_3 + 5 south_4 + 13 south_5 + 3 south_6 + 6 south_7 + 12 south_8
subject to
 serve_1: north_1 + east_1 + south_1 = 1
 serve_2: north_2 + east_2 + south_2 = 1
 serve_3: north_3 + east_3 + south_3 = 1
 serve_4: north_4 + east_4 + south_4 = 1
 serve_5: north_5 + east_5 + south_5 = 1
 serve_6: north_6 + east_6 + south_6 = 1
 serve_7: north_7 + east_7 + south_7 = 1
 serve_8: north_8 + east_8 + south_8 = 1
 capacity_1: 3 north_1 + 3 north_2 + 8 north_3 + 6 north_4 + 7 north_5 + 7 north_6 + 7 north_7 + 3 north_8 - 26 open_north <= 0
 capacity_2: 3 east_1 + 3 east_2 + 8 east_3 + 6 east_4 + 7 east_5 + 7 east_6 + 7 east_7 + 3 east_8 - 22 open_east <= 0
 capacity_3: 3 south_1 + 3 south_2 + 8 south_3 + 6 south_4 + 7 south_5 + 7 south_6 + 7 south_7 + 3 south_8 - 17 open_south <= 0
binary
 open_north north_1 north_2 north_3 north_4 north_5 north_6 north_7 north_8
 open_east east_1 east_2 east_3 east_4 east_5 east_6 east_7 east_8
 open_south south_1 south_2 south_3 south_4 south_5 south_6 south_7 south_8
end
