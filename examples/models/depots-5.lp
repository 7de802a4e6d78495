\ Which depots to open, and which of them serves each shop.
minimize
 cost: 21 open_north + 22 open_east + 23 open_south
  + 7 north_1 + 9 north_2 + 14 north_3 + 3 north_4 + 14 north_5 + 11 north_6 + 8 north_7 + 6 north_8
  + 11 east_1 + 7 east_2 + 5 east_3 + 14 east_4 + 4 east_5 + 12 east_6 + 3 east_7 + 12 east_8
  + 3 south_1 + 9 south_2 + 8 south_3 + 14 south_4 + 13 south_5 + 2 south_6 + 14 south_7 + 13 south_8
subject to
 serve_1: north_1 + east_1 + south_1 = 1
 serve_2: north_2 + east_2 + south_2 = 1
 serve_3: north_3 + east_3 + south_3 = 1
 serve_4: north_4 + east_4 + south_4 = 1
 serve_5: north_5 + east_5 + south_5 = 1
 serve_6: north_6 + east_6 + south_6 = 1
 serve_7: north_7 + east_7 + south_7 = 1
 serve_8: north_8 + east_8 + south_8 = 1
 capacity_1: 9 north_1 + 7 north_2 + 7 north_3 + 8 north_4 + 4 north_5 + 5 north_6 + 4 north_7 + 3 north_8 - 28 open_north <= 0
 capacity_2: 9 east_1 + 7 east_2 + 7 east_3 + 8 east_4 + 4 east_5 + 5 east_6 + 4 east_7 + 3 east_8 - 23 open_east <= 0
 capacity_3: 9 south_1 + 7 south_2 + 7 south_3 + 8 south_4 + 4 south_5 + 5 south_6 + 4 south_7 + 3 south_8 - 18 open_south <= 0
binary
 open_north north_1 north_2 north_3 north_4 north_5 north_6 north_7 north_8
 open_east east_1 east_2 east_3 east_4 east_5 east_6 east_7 east_8
 open_south south_1 south_2 south_3 south_4 south_5 south_6 south_7 south_8
end
