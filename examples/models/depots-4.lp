\ Which depots to open, and which of them serves each shop.
minimize
 cost: 18 open_north + 19 open_east + 30 open_south
  + 6 north_1 + 10 north_2 + 4 north_3 + 9 north_4 + 2 north_5 + 11 north_6 + 3 north_7 + 11 north_8
  + 11 east_1 + 8 east_2 + 12 east_3 + 9 east_4 + 13 east_5 + 11 east_6 + 13 east_7 + 2 east_8
  + 2 south_1 + 10 south_2 + 11 south_3 + 11 south_4 + 12 south_5 + 7 south_6 + 12 south_7 + 8 south_8
subject to
 serve_1: north_1 + east_1 + south_1 = 1
 serve_2: north_2 + east_2 + south_2 = 1
 serve_3: north_3 + east_3 + south_3 = 1
 serve_4: north_4 + east_4 + south_4 = 1
 serve_5: north_5 + east_5 + south_5 = 1
 serve_6: north_6 + east_6 + south_6 = 1
 serve_7: north_7 + east_7 + south_7 = 1
 serve_8: north_8 + east_8 + south_8 = 1
 capacity_1: 4 north_1 + 8 north_2 + 7 north_3 + 5 north_4 + 3 north_5 + 7 north_6 + 5 north_7 + 9 north_8 - 28 open_north <= 0
 capacity_2: 4 east_1 + 8 east_2 + 7 east_3 + 5 east_4 + 3 east_5 + 7 east_6 + 5 east_7 + 9 east_8 - 24 open_east <= 0
 capacity_3: 4 south_1 + 8 south_2 + 7 south_3 + 5 south_4 + 3 south_5 + 7 south_6 + 5 south_7 + 9 south_8 - 19 open_south <= 0
binary
 open_north north_1 north_2 north_3 north_4 north_5 north_6 north_7 north_8
 open_east east_1 east_2 east_3 east_4 east_5 east_6 east_7 east_8
 open_south south_1 south_2 south_3 south_4 south_5 south_6 south_7 south_8
end
