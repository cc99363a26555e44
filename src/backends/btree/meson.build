sources += files('btree.c', 'claim.c', 'leaf.c', 'rebalance.c')
testing_sources += files('check.c')
