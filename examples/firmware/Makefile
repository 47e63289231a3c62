# `make run` proves rover.pn, builds the firmware, and runs it in QEMU with its UART on the terminal.
PNC ?= ../../build/pnc
OUT ?= build
CPU ?= cortex-m0plus

FLAGS := -mcpu=$(CPU) -mthumb -Os -std=c99 -pedantic -Wall -Wextra -Wconversion -Wshadow -Werror \
	-ffreestanding -nostdlib -I. -I$(OUT) -DROVER_NAMES -DROVER_TRACE_HOOK=log_firing \
	-DROVER_FAULT_HOOK=fail

.PHONY: run clean
$(OUT)/rover.elf: main.c board.c $(OUT)/rover.c board.h board.ld
	arm-none-eabi-gcc $(FLAGS) -T board.ld $(filter %.c,$^) -lgcc -o $@

$(OUT)/rover.c: rover.pn
	@mkdir -p $(OUT)
	$(PNC) $< -o $@

# QEMU has this board with a Cortex-M3, which runs M0+ code too. -icount frees it from real time.
run: $(OUT)/rover.elf
	qemu-system-arm -M mps2-an385 -display none -monitor none -serial stdio -no-reboot \
		-icount shift=5,sleep=off -kernel $<

clean:
	rm -rf $(OUT)
