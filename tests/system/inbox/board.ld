/* Memory that both boards have. QEMU loads the data where it belongs. */
SECTIONS {
    .text 0 : {
        LONG(0x20002000)
        KEEP(*(.vectors))
        *(.text* .rodata*)
    }
    .ARM.exidx : { *(.ARM.exidx*) }
    .data 0x20000000 : { *(.data* .bss* COMMON) }
}
