def halving(cost, values, budget, seed, start):
    values = (values[seed % 3 :] + values)[:6]
    while len(values) > 1:
        values = sorted(values, key=cost)[: len(values) // 2]
    return values[0]
