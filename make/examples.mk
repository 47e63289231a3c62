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
