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

# The folders examples/NAME that have a NAME.pn. Their C includes the header generated from it.
EXAMPLE_NETS := $(foreach name,$(notdir $(wildcard examples/*)), \
	$(if $(wildcard examples/$(name)/$(name).pn),$(name)))

define lint_example
$(1)_STAMPS := $(patsubst %.c,$(BUILD)/lint/%.tidy,$(wildcard examples/$(1)/*.c))
$$($(1)_STAMPS): $(BUILD)/lint/examples/$(1)/generated/$(1).c
$$($(1)_STAMPS): private TIDY_FLAGS := -isystem $(BUILD)/lint/examples/$(1)/generated \
	-Iexamples/$(1) -D$(shell echo $(1) | tr a-z A-Z)_NAMES

$(BUILD)/lint/examples/$(1)/generated/$(1).c: $(wildcard examples/$(1)/*.pn) $(BUILD)/pnc
	@mkdir -p $$(@D)
	@$(BUILD)/pnc examples/$(1)/$(1).pn -o $$@
endef
$(foreach name,$(EXAMPLE_NETS),$(eval $(call lint_example,$(name))))

# Only generated code includes these, so each is linted as a file of its own.
PORT_HEADERS := $(wildcard examples/*.h $(EXAMPLE_NETS:%=examples/%/*.h))
lint: $(PORT_HEADERS:%=$(BUILD)/lint/%.tidy)

$(BUILD)/lint/examples/%.h.tidy: examples/%.h .clang-tidy | $(AFTER_SETUP)
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- -xc -std=c99 > $@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@
