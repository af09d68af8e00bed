def weighted(x):
    return sum((index % 3 + 1) * bit for index, bit in enumerate(x.tolist())) / 4
