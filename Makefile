SPATIAL := node dist/spatial.cjs
SOURCES := $(shell find src scripts -type f) package.json tsconfig.json
INSTALLED := node_modules/.package-lock.json
# The last file that the build writes.
CODE := dist/command.v8
TYPES := dist/lib/index.d.ts
INSTALL := npm ci --ignore-scripts --no-audit --no-fund
TSX := node --import tsx
TAP := $(TSX) scripts/run-tests.ts
# The test files whose names start with a pattern.
tests = $(wildcard $(1).test.js $(1).test.ts)
# The oldest Node that package.json allows, and the later long-term releases.
NODES := $(foreach version,20.19.0 22 24,.build/nodes/$(version)/ready)
CITY := -74.07,40.69,-73.87,40.81

.PHONY: build demo test test-nodes test-browser test-manual test-spark test-interop test-install fuzz lint lint-python format bench-data bench bench-scale bench-spark samples clean

.DELETE_ON_ERROR:

build: $(TYPES)

# The lock file names no registry, so npm would fetch each package's whole history just to find its tarball, which
# doubles the time. For a moment, a shrinkwrap gives the usual addresses. Some registries have others.
$(INSTALLED): package-lock.json
	trap 'rm -f npm-shrinkwrap.json' EXIT; node scripts/shrinkwrap.cjs "$$(npm config get registry)" && $(INSTALL) \
		|| { rm -f npm-shrinkwrap.json; $(INSTALL); }
	@touch $@

$(CODE): $(INSTALLED) $(SOURCES)
	npm run --silent build:code

$(TYPES): $(CODE)
	npm run --silent build:types

.build/%-venv/ready: %/requirements.txt
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check -r $<
	@touch $@

# The npm package `node` only installs one of these, which hold the executable.
.build/nodes/%/ready:
	npm install --prefix $(@D) --ignore-scripts --no-audit --no-fund --silent \
		"node@npm:$$(node -p '`node-$${process.platform}-$${process.arch}`.replace("darwin-arm", "bin-darwin-arm")')@$*"
	@touch $@

.build/hdfs/ready: test/spark/pom.xml
	rm -rf $(@D)
	mvn --quiet --batch-mode -f $< dependency:copy-dependencies -DoutputDirectory="$(CURDIR)/$(@D)"
	@touch $@

demo: $(CODE)
	cat samples/points.csv | $(SPATIAL) range -73.974,40.76,-73.969,40.762
	$(SPATIAL) distance -73.97,40.76 500m samples/trips.csv --count
	$(SPATIAL) range-join samples/zones.geojson samples/trips.csv | head -4
	$(SPATIAL) distance-join samples/cabs.csv 100m samples/trips.csv --with-distance | head -4
	$(SPATIAL) nearest samples/cabs.csv samples/trips.csv --unit m | head -4
	$(SPATIAL) hot-zone samples/zones.geojson samples/trips.csv --mean fare --top 5
	$(SPATIAL) where "payment = 'card'" samples/trips.csv then range-join samples/zones.geojson then group 'name, count(*) AS trips, median(tip) AS tip' then top 5 'trips DESC'
	$(SPATIAL) hot-cell --bounds $(CITY) --step 1h --cycle day samples/trips.csv --top 5
	$(SPATIAL) hot-trend --bounds $(CITY) --h3 8 --step 12h samples/trips.csv then where "pattern != 'none'" then top 5 'value DESC' then select 'h3, value, round(trend_z, 2) AS trend_z, pattern'
	$(SPATIAL) hot-cell --bounds $(CITY) --step 1h --cycle day --cell 250m samples/trips.csv --outline samples/zones.geojson -o .build/map.html
	@echo "Open .build/map.html in a browser to see the hot cells."

# With FULL=1, every command line gets a process of its own, every property all its runs, and the test tools are tested.
test: $(CODE)
	QUICK=$(if $(FULL),,1) $(TAP) --share $(call tests,test/*) $(if $(FULL),$(call tests,test/tooling/*))

fuzz: build
	TAP_TIMEOUT=3600 FUZZ_SCALE=$${FUZZ_SCALE:-50} FUZZ_SEED=$${FUZZ_SEED:-$$(date +%s)} $(TAP) $(call tests,test/*.property)

test-nodes: build $(NODES)
	$(TAP) $(call tests,test/nodes/*)

# Needs Chromium on the PATH, or its path in CHROMIUM.
test-browser: build
	$(TAP) $(call tests,test/browser/*)

# Runs the examples in the manual and in --help.
test-manual: build
	$(TAP) $(call tests,test/manual/*)

# Needs Python, Java and Maven.
test-spark: build .build/test/spark-venv/ready .build/hdfs/ready
	PATH="$(CURDIR)/.build/test/spark-venv/bin:$$PATH" TAP_JOBS=1 TAP_TIMEOUT=1800 $(TAP) $(call tests,test/spark/*)

# Needs Python, and GDAL's ogr2ogr.
test-interop: build .build/test/interop-venv/ready
	PATH="$(CURDIR)/.build/test/interop-venv/bin:$$PATH" TAP_TIMEOUT=900 $(TAP) $(call tests,test/interop/*)

# Installs the last commit from git, and the working tree from a tarball.
test-install: build
	TAP_TIMEOUT=900 $(TAP) $(call tests,test/install/*)

lint: build
	npx prettier --check .
	npx eslint .
	npx tsc -p . --noEmit
	npx tsc -p scripts
	npx tsc -p src/page
	npx tsc -p src/kernel --noEmit

lint-python: .build/scripts-venv/ready
	.build/scripts-venv/bin/ruff format --check .
	.build/scripts-venv/bin/ruff check .
	.build/scripts-venv/bin/mypy

format: $(INSTALLED)
	npx prettier --write .

bench-data: .build/bench-venv/ready
	.build/bench-venv/bin/python bench/data.py

bench: build bench-data
	.build/bench-venv/bin/python bench/compare.py $(WORK)

# Needs GDAL's ogr2ogr.
bench-scale: build bench-data
	.build/bench-venv/bin/python bench/scale.py $(WORK)

bench-spark: build bench-data .build/test/spark-venv/ready
	PATH="$(CURDIR)/.build/test/spark-venv/bin:$$PATH" python bench/on_spark.py

samples: build
	$(TSX) scripts/samples.ts

clean:
	rm -rf dist .build .tap
