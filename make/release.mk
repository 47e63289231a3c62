# The firmware in tests/release includes generated headers, so clang-tidy needs those first.
PINNED := tests/release/e6a2711
PINNED_LINT := $(BUILD)/lint/$(PINNED)
PINNED_STAMPS := $(patsubst %.c,$(BUILD)/lint/%.tidy,$(call find_files,$(PINNED),-name '*.c'))

$(PINNED_STAMPS): $(PINNED_LINT)/headers
$(PINNED_STAMPS): TIDY_FLAGS := -isystem $(PINNED_LINT) \
	$(addprefix -I$(PINNED)/,nets excavator projects/nets)

PINNED_QUIET := --allow stale_post --allow not_a_debounce --allow unused

$(PINNED_LINT)/headers: $(BUILD)/pnc
	@mkdir -p $(@D)
	@$< $(PINNED)/excavator/excavator.pn -o $(@D)/excavator.c
	@$< $(PINNED)/projects/nets/blink.pn -I $(PINNED)/projects/shared -o $(@D)/blink.c
	@$< $(PINNED)/nets/timers.pn $(PINNED_QUIET) --prefix net -o $(@D)/net.c
	@for net in corners names plant; do \
		$< $(PINNED)/nets/$$net.pn -I $(PINNED)/nets/lib $(PINNED_QUIET) \
			-o $(@D)/$$net.c || exit; done
	@touch $@
