# Each target sets up what it needs. docs/install.md says how.

.PHONY: help demo drive test lint format bench validate pictures clean
.SILENT:
MAKEFLAGS += --no-print-directory

ROS := scripts/with-ros
TOOLS := scripts/with-tools

help:
	echo 'make demo      build, start the node, call it, save a picture'
	echo 'make drive     the node guides a simulated forklift, and a film is saved; SHORT=1 for one trip'
	echo 'make test      run every test; ARGS="-k word" goes to pytest'
	echo 'make lint      check style, types and layers; make format mends the layout'
	echo 'make bench     measure speed beside the peers; DATA=folder adds maps and parking'
	echo 'make validate  repeat the exactness experiments; FULL=1 at full size'
	echo 'make pictures  redraw docs/images'
	echo 'make clean     remove all that the set-up made'

demo:
	$(ROS) --demo python3 -m scripts.demo

drive:
	$(ROS) --demo python3 -m scripts.drive $(if $(filter-out 0,$(SHORT)),--short) $(ARGS)

test:
	$(ROS) scripts/run-tests $(ARGS)

lint:
	$(TOOLS) ruff check
	$(TOOLS) ruff format --check
	$(TOOLS) mypy
	$(TOOLS) lint-imports --no-cache
	$(TOOLS) clang-format --dry-run --Werror nav2_plugin/*.cpp

format:
	$(TOOLS) ruff check --select I --fix
	$(TOOLS) ruff format
	$(TOOLS) clang-format -i nav2_plugin/*.cpp

bench:
	$(TOOLS) python3 -m benchmarks.solvers
	$(TOOLS) python3 -m benchmarks.preferences
	$(TOOLS) python3 -m benchmarks.building_blocks $(if $(DATA),"$(DATA)")
	$(TOOLS) python3 -m benchmarks.smooth $(if $(DATA),"$(DATA)")
	$(TOOLS) python3 -m benchmarks.open_loop
	$(TOOLS) python3 -m benchmarks.command_line
	$(ROS) sh -c '[ -z "$$AMENT_PREFIX_PATH" ] || python3 -m benchmarks.node'
	$(if $(DATA),$(TOOLS) python3 -m benchmarks.obstacles "$(DATA)")
	$(if $(DATA),$(TOOLS) python3 -m benchmarks.reach "$(DATA)")
	$(if $(DATA),$(TOOLS) python3 -m benchmarks.driving "$(DATA)")
	$(TOOLS) python3 -m benchmarks.laws $(if $(DATA),"$(DATA)")
	$(TOOLS) python3 -m benchmarks.released $(if $(DATA),"$(DATA)")

validate:
	$(TOOLS) python3 -m benchmarks.validation $(if $(filter-out 0,$(FULL)),--full)

pictures:
	$(TOOLS) python3 -m scripts.pictures
	$(ROS) --demo python3 -m scripts.drive --film docs/images/drive.gif

clean:
	scripts/workspace/enter clean
	rm -f demo.png drive.gif
