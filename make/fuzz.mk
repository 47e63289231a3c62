# Each tests/fuzz/fuzz_NAME.c defines LLVMFuzzerTestOneInput, and has its first inputs in
# tests/fuzz/seeds/NAME/ (if it needs any) and perhaps a dictionary in tests/fuzz/NAME.dict.
#   make fuzz [ONLY=NAME] [FUZZ_SECONDS=600]   libFuzzer under ASan and UBSan
#   make run/fuzz/fuzz_NAME [FUZZ_RUNS=2000]   seeded mutations, part of `make test`
# FUZZ_RUNS_NAME, set in any file of this folder, gives one target its own number of runs.
PACKAGES_fuzz += clang libclang-rt-dev libcmocka-dev
FUZZ_SECONDS ?= 600

FUZZ_NAMES := $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
FUZZ_QUICK_RUNS := $(FUZZ_NAMES:%=run/fuzz/fuzz_%)
FUZZ_LONG_RUNS := $(FUZZ_NAMES:%=libfuzzer/%)
FUZZ_LINKED := $(BUILD)/tests/helpers.a $(BUILD)/libpnc.a

.PHONY: fuzz $(FUZZ_QUICK_RUNS) $(FUZZ_LONG_RUNS)
test-quick: $(FUZZ_QUICK_RUNS)

$(BUILD)/tests/fuzz/quick_%: $(BUILD)/objects/tests/fuzz/fuzz_%.o \
		$(BUILD)/objects/tests/fuzz/driver.o $(FUZZ_LINKED)
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBRARIES) -lcmocka

$(FUZZ_QUICK_RUNS): run/fuzz/fuzz_%: $(BUILD)/tests/fuzz/quick_%
	$(call run_logged,$< $(or $(FUZZ_RUNS),$(FUZZ_RUNS_$*),2000) $<.input $(wildcard tests/fuzz/seeds/$*/*))

fuzz: | $(AFTER_SETUP)
	@$(MAKE) BUILD=$(BUILD)/fuzz CC=clang CFLAGS='-O1 -g1 -fsanitize=fuzzer-no-link $(SANITIZERS)' \
		$(addprefix libfuzzer/,$(or $(ONLY),$(FUZZ_NAMES)))

$(BUILD)/tests/fuzz/libfuzzer_%: $(BUILD)/objects/tests/fuzz/fuzz_%.o $(FUZZ_LINKED)
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) -fsanitize=fuzzer $(LDFLAGS) -o $@ $^ $(LIBRARIES) -lcmocka

$(FUZZ_LONG_RUNS): libfuzzer/%: $(BUILD)/tests/fuzz/libfuzzer_%
	@mkdir -p $(BUILD)/corpus/$*
	$< -max_total_time=$(FUZZ_SECONDS) -timeout=60 -max_len=4096 -print_final_stats=1 \
		-artifact_prefix=$(BUILD)/$*- $(addprefix -dict=,$(wildcard tests/fuzz/$*.dict)) \
		$(BUILD)/corpus/$* $(wildcard tests/fuzz/seeds/$*)
