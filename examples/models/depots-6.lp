\ Which depots to open, and which of them serves each shop.
minimize
 cost: 21 open_north + 28 open_east + 18 open_south
  + 2 north_1 + 10 north_2 + 8 north_3 + 2 north_4 + 5 north_5 + 13 north_6 + 2 north_7 + 13 north_8
  + 13 east_1 + 2 east_2 + 3 east_3 + 12 east_4 + 2 east_5 + 4 east_6 + 12 east_7 + 11 east_8
  + 8 south_1 + 4 south_2 + 4 south_3 + 10 south_4 + 5 south_5 + 14 south_6 + 7 south_7 + 14 south_8
subject to
 serve_1: north_1 + east_1 + south_1 = 1
 serve_2: north_2 + east_2 + south_2 = 1
 serve_3: north_3 + east_3 + south_3 = 1
 serve_4: north_4 + east_4 + south_4 = 1
 serve_5: north_5 + east_5 + south_5 = 1
 serve_6: north_6 + east_6 + south_6 = 1
 serve_7: north_7 + east_7 + south_7 = 1
 serve_8: north_8 + east_8 + south_8 = 1
 capacity_1: 6 north_1 + 6 north_2 + 8 north_3 + 6 north_4 + 8 north_5 + 3 north_6 + 6 north_7 + 5 north_8 - 28 open_north <= 0
 capacity_2: 6 east_1 + 6 east_2 + 8 east_3 + 6 east_4 + 8 east_5 + 3 east_6 + 6 east_7 + 5 east_8 - 24 open_east <= 0
 capacity_3: 6 south_1 + 6 south_2 + 8 south_3 + 6 south_4 + 8 south_5 + 3 south_6 + 6 south_7 + 5 south_8 - 19 open_south <= 0
binary
 open_north north_1 north_2 north_3 north_4 north_5 north_6 north_7 north_8
 open_east east_1 east_2 east_3 east_4 east_5 east_6 east_7 east_8
 open_south south_1 south_2 south_3 south_4 south_5 south_6 south_7 south_8
end
