# ObjectiveOffset 7
# Vars Non-zeros
3 4
1 1 -1
1 2 1.5
2 3 -2
3 3 1
