# `make demo` compiles the motors net and runs its controller against simulated hardware.
DEMO := $(BUILD)/demo/motors
# One trip: power on, three commands, stop.
DEMO_FIRINGS := 17

.PHONY: demo
demo: $(DEMO)
	@echo "$(DEMO) $(DEMO_FIRINGS)"
	@$(DEMO) $(DEMO_FIRINGS)

$(DEMO).c: examples/motors.pn $(BUILD)/pnc
	@mkdir -p $(@D)
	$(BUILD)/pnc $< --main -o $@

$(DEMO): $(DEMO).c examples/motors_port.h
	$(CC) -Iexamples $< -o $@

# shift.c includes the excavator's generated header, and through it the simulated hardware.
LINTED_EXCAVATOR := $(BUILD)/lint/examples/excavator
$(LINTED_EXCAVATOR)/shift.tidy: $(LINTED_EXCAVATOR)/excavator.c
$(LINTED_EXCAVATOR)/shift.tidy: TIDY_FLAGS := -isystem $(LINTED_EXCAVATOR) -Iexamples/excavator \
	-DEXCAVATOR_NAMES

$(LINTED_EXCAVATOR)/excavator.c: $(wildcard examples/excavator/*.pn) $(BUILD)/pnc
	@mkdir -p $(@D)
	@$(BUILD)/pnc examples/excavator/excavator.pn -o $@

# No C file of the tree includes these, so each is linted as a file of its own.
PORT_HEADERS := $(wildcard examples/*.h) examples/excavator/hardware.h
lint: $(PORT_HEADERS:%=$(BUILD)/lint/%.tidy)

$(BUILD)/lint/examples/%.h.tidy: examples/%.h .clang-tidy | $(AFTER_SETUP)
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- -xc -std=c99 > $@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@
