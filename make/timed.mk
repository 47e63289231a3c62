# pnc's timed verdicts against the compiled C, driven through every choice. `make test` tries a few
# hundred nets. tcc compiles each controller, as gcc would take longer than all the rest.
#   make timed-nets [NETS='FIRST COUNT --keep-going']   any others; NETS=--help lists the options
#   make timed-nets NETS='0 5000 --family signals'      nets with inputs, variables and inboxes
PACKAGES_test += tcc
PACKAGES_timed-nets += tcc python3
NETS ?= 0 20000

TIMED_TOOLS := $(BUILD)/tests/system/explore $(BUILD)/tests/system/emit_anyway

$(BUILD)/tests/system/explore: \
	$(patsubst %.c,$(BUILD)/objects/%.o,$(wildcard tests/system/explorer/*.c))
$(BUILD)/tests/system/emit_anyway: $(BUILD)/objects/tests/system/emit_anyway.o
$(TIMED_TOOLS): $(BUILD)/libpnc.a
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $(filter %.o,$^) $(BUILD)/libpnc.a $(LIBRARIES) -ldl

run/system/test_timed_machine run/system/test_timed_judge run/system/test_timed_signals \
	run/system/test_signal_lock_step: $(TIMED_TOOLS)

.PHONY: timed-nets
timed-nets: $(BUILD)/pnc $(TIMED_TOOLS)
	@$(TEST_ENVIRONMENT) $(PYTHON) tests/system/timed_compare.py $(NETS)
