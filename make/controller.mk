# The linter needs these for the C files that include a generated controller.
FIRMWARE_HEADER := $(BUILD)/firmware/rover.h

$(FIRMWARE_HEADER): examples/firmware/rover.pn $(BUILD)/pnc
	@mkdir -p $(@D)
	@$(BUILD)/pnc $< -o $(@:.h=.c)

$(BUILD)/lint/examples/firmware/main.tidy: $(FIRMWARE_HEADER)
$(BUILD)/lint/examples/firmware/main.tidy: \
	private TIDY_FLAGS += -Iexamples/firmware -I$(BUILD)/firmware -DROVER_TRACE_HOOK=log_firing \
	-DROVER_FAULT_HOOK=fail

$(BUILD)/lint/bench/controller/steps.tidy: private TIDY_FLAGS += -DPEER -DSTOPS

# Some of this target's inputs run the C compiler.
FUZZ_RUNS_nets := 40
