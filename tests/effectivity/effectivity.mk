# make effectivity    every estimator against the true error, on the benchmark's rows and on seeded random problems.
# It rewrites the tables in docs/transport.md and the figures in results/effectivity,
# and fails if `transport` leaves its bands.
# PART=rows, seeded or cost runs one part.
PART ?= rows seeded cost

.PHONY: effectivity
effectivity: $(PROGRAM)
	$(Q)tests/effectivity/run.sh $(PROGRAM) results/out/effectivity results/effectivity docs/transport.md $(PART)
