// Files built into pnc: those in runtime/ and in any assets/ folder under compiler/.
#ifndef PNC_COMPILER_IO_EMBEDDED_H
#define PNC_COMPILER_IO_EMBEDDED_H

// The text of a file, by its path from the root of the tree, or NULL.
const char *embedded_text(const char *path);

#endif
