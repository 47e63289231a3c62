/* The MPS2's memory and devices, as in its Cortex-M0+ and Cortex-M3 images. */
MEMORY {
    FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 32K
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 4K
}

timer = 0x40000000;
uart = 0x40004000;
leds = 0x40028000;
systick = 0xE000E010;
interrupt_enable = 0xE000E100;
reset_control = 0xE000ED0C;

SECTIONS {
    .text : {
        LONG(ORIGIN(RAM) + LENGTH(RAM))
        KEEP(*(.vectors))
        *(.text* .rodata*)
        . = ALIGN(4);
    } > FLASH
    .ARM.exidx : { *(.ARM.exidx*) } > FLASH
    .data : {
        data_start = .;
        *(.data*)
        . = ALIGN(4);
        data_end = .;
    } > RAM AT > FLASH
    data_image = LOADADDR(.data);
    .bss (NOLOAD) : {
        zeroed_start = .;
        *(.bss* COMMON)
        . = ALIGN(4);
        zeroed_end = .;
    } > RAM
}
