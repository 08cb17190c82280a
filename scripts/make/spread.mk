# SPDX-License-Identifier: MIT

.PHONY: test-spread
# The figures of Documentation/spread.md; `make test` runs the same scenarios smaller.
## test-spread: spread's speed and its survival of kills, at full size
test-spread: setup
	$(MAKE) TARGET="wfqctl wfq-spread"
	scripts/guest tests/guest/spread/speed.sh 1024 'mlml trh nltr'
	scripts/guest tests/guest/spread/kills.sh 100 1
	scripts/guest tests/guest/spread/kills.sh 100 2
