// Parses a file and, depth first, all that it imports. Files are told apart by device and inode, so
// one is read once by however many paths it is reached.
#include <string.h>
#include <sys/stat.h>

#include "compiler/frontend/passes.h"

enum { MAX_FILES = 1000, MAX_IMPORT_DEPTH = 64 };

typedef struct {
    Frontend *frontend;
    const LoadOptions *options;
    Program *program;
    Map seen;           // to the position in the model's sources
    IndexVec importing; // positions of the files that are being read, outermost first
    uint64_t bytes;
    bool complete;
} Loader;

static void load_file(Loader *loader, uint32_t position);

static const char *try_folder(Loader *loader, const char *folder, size_t length, const char *name,
                              struct stat *status) {
    const char *slash = length && folder[length - 1] != '/' ? "/" : "";
    char *path =
        arena_printf(&loader->frontend->scratch, "%.*s%s%s", (int)length, folder, slash, name);
    if (stat(path, status) == 0) {
        return path;
    }
    // A source written on Windows may separate folders with backslashes.
    for (char *at = path + length; (at = strchr(at, '\\'));) {
        *at = '/';
    }
    return strchr(name, '\\') && stat(path, status) == 0 ? path : NULL;
}

static const char *locate(Loader *loader, const Node *import, struct stat *status) {
    const char *name = import->text;
    if (*name == '/') {
        return try_folder(loader, "", 0, name, status);
    }
    const char *importer = import->span.source->path;
    const char *slash = strrchr(importer, '/');
    const char *path =
        try_folder(loader, importer, slash ? (size_t)(slash - importer) + 1 : 0, name, status);
    for (size_t i = 0; !path && i < loader->options->import_paths.count; i++) {
        const char *folder = loader->options->import_paths.items[i];
        path = try_folder(loader, folder, strlen(folder), name, status);
    }
    return path;
}

static uint32_t remember(Loader *loader, const struct stat *status, uint32_t position) {
    const uint64_t key[] = {status->st_dev, status->st_ino};
    return map_intern_bytes(&loader->seen, key, sizeof key, position);
}

static bool check_not_circular(Loader *loader, const Node *import, uint32_t position) {
    const Model *model = loader->frontend->model;
    SCOPED(strbuf) StrBuf chain = {0};
    for (size_t i = 0; i < loader->importing.count; i++) {
        if (chain.length || loader->importing.items[i] == position) {
            strbuf_printf(&chain, "%s imports ",
                          model->sources.items[loader->importing.items[i]]->path);
        }
    }
    const bool circular = chain.length > 0;
    if (circular) {
        frontend_error(loader->frontend, import->span, "circular import: %s%s", chain.bytes,
                       model->sources.items[position]->path);
    }
    return !circular;
}

static bool within_limits(Loader *loader, Span span, const struct stat *status) {
    Frontend *frontend = loader->frontend;
    loader->bytes += (uint64_t)status->st_size;
    if (frontend->model->sources.count >= MAX_FILES) {
        return frontend_stop(frontend, span, MAX_FILES, "files");
    }
    if (loader->importing.count > MAX_IMPORT_DEPTH) {
        return frontend_stop(frontend, span, MAX_IMPORT_DEPTH, "nested imports");
    }
    return loader->bytes <= SOURCE_MAX_BYTES ||
           frontend_stop(frontend, span, SOURCE_MAX_BYTES, "bytes in all files together");
}

static const Source *read_import(const Loader *loader, const char *path, const char **problem) {
    for (size_t i = 0; i < loader->options->text_count; i++) {
        if (strcmp(loader->options->texts[i]->path, path) == 0) {
            return loader->options->texts[i];
        }
    }
    return source_read(&loader->frontend->model->arena, path, problem);
}

static bool follow_import(Loader *loader, const Node *import) {
    Frontend *frontend = loader->frontend;
    Model *model = frontend->model;
    struct stat status;
    arena_free(&frontend->scratch);
    if (!frontend_spend(frontend, import->span, 1000 * (1 + loader->options->import_paths.count))) {
        return false;
    }
    const char *path = locate(loader, import, &status);
    if (!path) {
        frontend_error(frontend, import->span, "cannot find '%s' to import", import->text);
        return frontend_help(frontend,
                             "imports are looked for beside this file, then in each -I folder");
    }
    if (!S_ISREG(status.st_mode)) {
        return frontend_error(frontend, import->span, "cannot import '%s': it is not a file", path);
    }
    const uint32_t fresh = (uint32_t)model->sources.count;
    const uint32_t position = remember(loader, &status, fresh);
    if (position != fresh) {
        return check_not_circular(loader, import, position);
    }
    if (!within_limits(loader, import->span, &status)) {
        return false;
    }
    const char *problem = NULL;
    const Source *source = read_import(loader, strcmp(path, "-") ? path : "./-", &problem);
    if (!source) {
        frontend_error(frontend, import->span, "cannot import '%s': %s", path, problem);
        frontend->evaluator.stopped = true;
        return false;
    }
    vec_push(&model->sources, source);
    load_file(loader, fresh);
    return true;
}

static void load_file(Loader *loader, uint32_t position) {
    Frontend *frontend = loader->frontend;
    const Source *source = frontend->model->sources.items[position];
    const Node *block = syntax_parse(&frontend->syntax, source, SYNTAX_FILE);
    frontend->evaluator.stopped |= !block;
    vec_push(&loader->importing, position);
    for (const Node *node = block ? block->first : NULL; node && !frontend->evaluator.stopped;
         node = node->next) {
        if (node->kind == NODE_IMPORT) {
            const bool followed = follow_import(loader, node);
            loader->complete &= followed;
        } else {
            vec_push(&loader->program->declarations, node);
        }
    }
    loader->importing.count--;
    vec_push(&loader->program->files, source);
}

bool program_load(Frontend *frontend, const Source *source, const LoadOptions *options,
                  Program *program) {
    Loader loader = {frontend, options, program, .bytes = source->length, .complete = true};
    const uint32_t position = (uint32_t)frontend->model->sources.count - 1;
    struct stat status;
    if (stat(source->path, &status) == 0) {
        remember(&loader, &status, position);
    }
    load_file(&loader, position);
    map_free(&loader.seen);
    vec_free(&loader.importing);
    return loader.complete && !frontend->evaluator.stopped &&
           map_find(&frontend->syntax.skipped_words, "import") == NO_INDEX;
}

static size_t rank_of(const Program *program, const Node *node) {
    size_t rank = 0;
    while (rank < program->files.count && program->files.items[rank] != node->span.source) {
        rank++;
    }
    return rank;
}

bool program_choose(Frontend *frontend, const Program *program, const Node **chosen,
                    const Node *offered, const char *what) {
    if (*chosen && (*chosen)->span.source == offered->span.source) {
        frontend_error(frontend, offered->span, "%s is given twice", what);
        diagnose_note(frontend->diagnostics, (*chosen)->span, "it is also given here");
        return false;
    }
    if (!*chosen || rank_of(program, offered) > rank_of(program, *chosen)) {
        *chosen = offered;
    }
    return frontend_spend(frontend, offered->span, program->files.count);
}

void program_free(Program *program) {
    vec_free(&program->declarations);
    vec_free(&program->files);
}
