for i = 1, 3 do print("2^" .. i, -2 ^ i) end
