/* An ASIO driver for tests: four outputs, each cabled to the input of its number.
 *
 * It is declared here from the interface's documentation, and shares nothing with the library that
 * Brasa calls drivers through. Input 3 also gets a click each second. In the working folder:
 *
 *   played.f32           what has left the outputs since `start`, as interleaved floats
 *   complaints.txt       each call that broke the rules
 *   unplugged            while this exists the interface is gone, and the driver asks for a reset
 *   unplugged-silently   the same, but the driver only stops calling
 *   preferred            the buffer size that is set in the driver's own window; a change asks for a reset
 *   only-preferred       while this exists, buffers of any other size are refused
 *
 * It also installs a second driver, as if left from an old interface, which ends any program that loads it.
 */
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <windows.h>

#define NAME "Brasa loopback"
#define ID_TEXT "{6B1D52A0-93C4-4E7B-8A55-0B7A5A100C0F}"
/* A driver's interface has the same id as its class. */
static const GUID ID = {0x6b1d52a0, 0x93c4, 0x4e7b, {0x8a, 0x55, 0x0b, 0x7a, 0x5a, 0x10, 0x0c, 0x0f}};
/* This name comes first in the registry. */
#define LEFTOVER_NAME "A leftover"
#define LEFTOVER_ID_TEXT "{6B1D52A1-93C4-4E7B-8A55-0B7A5A100C0F}"
static const GUID LEFTOVER_ID = {0x6b1d52a1, 0x93c4, 0x4e7b, {0x8a, 0x55, 0x0b, 0x7a, 0x5a, 0x10, 0x0c, 0x0f}};

enum { CHANNELS = 4, RATE = 48000, LEAST = 64, MOST = 2048, PREFERRED = 512, POWERS_OF_TWO = -1 };
/* The converters' own delays, in frames. */
enum { INPUT_DELAY = 19, OUTPUT_DELAY = 31, CABLE = 8192, CLICK_CHANNEL = 2 };
enum { OK = 0, NOT_PRESENT = -1000, INVALID_MODE = -997 };
enum { INT24_LSB = 17, INT32_LSB = 18, SELECTOR_SUPPORTED = 1, RESET_REQUEST = 3 };

typedef struct { long channel, is_input, is_active, group, type; char name[32]; } ChannelInfo;
typedef struct { long is_input, channel; void *halves[2]; } BufferInfo;
typedef struct {
    void (*buffer_switch)(long half, long may_process_here);
    void (*rate_changed)(double rate);
    long (*message)(long selector, long value, void *message, double *options);
    void *(*buffer_switch_with_time)(void *time, long half, long may_process_here);
} Callbacks;

static enum { LOADED, INITIALISED, PREPARED, RUNNING } state;
static LONG references;
static DWORD owner;
static HANDLE thread;
static volatile LONG is_stopping, is_output_ready;
static Callbacks *host;
static long frames = PREFERRED, preferred = PREFERRED;
/* Inputs are packed 24-bit samples and outputs are 32-bit, so that both kinds are tried. */
static uint8_t inputs[CHANNELS][2][3 * MOST];
static int32_t outputs[CHANNELS][2][MOST];
static float cable[CABLE][CHANNELS];

static BOOL exists(const char *file) { return GetFileAttributesA(file) != INVALID_FILE_ATTRIBUTES; }
static BOOL is_unplugged(void) { return exists("unplugged") || exists("unplugged-silently"); }

static long read_preferred(void) {
    long size = PREFERRED;
    FILE *file = fopen("preferred", "r");
    if (file) {
        fscanf(file, "%ld", &size);
        fclose(file);
    }
    return size;
}

static BOOL are_outputs_silent(void) {
    for (int channel = 0; channel < CHANNELS; channel++) {
        for (long at = 0; at < frames; at++) {
            if (outputs[channel][0][at] || outputs[channel][1][at]) return FALSE;
        }
    }
    return TRUE;
}

static BOOL require(BOOL holds, const char *call, const char *rule) {
    FILE *file = holds ? NULL : fopen("complaints.txt", "a");
    if (file) {
        fprintf(file, "%s: %s\n", call, rule);
        fclose(file);
    }
    return holds;
}
#define REQUIRE(rule) if (!require(GetCurrentThreadId() == owner && (rule), __func__, #rule)) return INVALID_MODE

/* Each buffer was recorded over the period before its switch, and is played over the one after next. */
static DWORD WINAPI play(void *unused) {
    FILE *played = fopen("played.f32", "wb");
    ULONGLONG started_ms = GetTickCount64();
    memset(cable, 0, sizeof cable);
    for (int64_t now = CABLE, half = 0; !is_stopping && !is_unplugged(); now += frames, half ^= 1) {
        if (read_preferred() != preferred) break;
        while (1000 * (now - CABLE) / RATE > GetTickCount64() - started_ms) Sleep(1);
        for (long at = 0; at < frames; at++) {
            int64_t time = now - frames - INPUT_DELAY + at;
            for (int channel = 0; channel < CHANNELS; channel++) {
                BOOL clicks = channel == CLICK_CHANNEL && (time - CABLE) % RATE == 0;
                int32_t sample = (cable[time % CABLE][channel] + 0.5 * clicks) * (1 << 23);
                memcpy(&inputs[channel][half][3 * at], &sample, 3);
            }
        }
        is_output_ready = FALSE;
        host->buffer_switch(half, TRUE);
        require(is_output_ready, "buffer_switch", "output_ready is called");
        for (long at = 0; at < frames; at++) {
            for (int channel = 0; channel < CHANNELS; channel++) {
                int64_t time = now + frames + OUTPUT_DELAY + at;
                cable[time % CABLE][channel] = outputs[channel][half][at] / 2147483648.0;
            }
            fwrite(cable[(now + at) % CABLE], sizeof cable[0], 1, played);
        }
    }
    fclose(played);
    BOOL needs_reset = exists("unplugged") || read_preferred() != preferred;
    if (needs_reset && host->message(SELECTOR_SUPPORTED, RESET_REQUEST, NULL, NULL)) {
        host->message(RESET_REQUEST, 0, NULL, NULL);
    }
    return 0;
}

static ULONG add_reference(void *self) { return InterlockedIncrement(&references); }

static ULONG release(void *self) {
    LONG left = InterlockedDecrement(&references);
    if (left == 0) {
        require(state <= INITIALISED, __func__, "the buffers are disposed of first");
        state = LOADED;
    }
    return left;
}

static HRESULT query(void *self, const GUID *id, void **found) {
    *found = IsEqualGUID(id, &ID) || IsEqualGUID(id, &IID_IUnknown) ? self : NULL;
    return *found ? (add_reference(self), S_OK) : E_NOINTERFACE;
}

static long init(void *self, HWND window) {
    owner = GetCurrentThreadId();
    if (!require(state == LOADED && IsWindow(window), __func__, "once, with a window") || is_unplugged()) {
        return FALSE;
    }
    preferred = read_preferred();
    state = INITIALISED;
    return TRUE;
}

static void get_name(void *self, char *name) { strcpy(name, NAME); }
static long get_version(void *self) { return 2; }
static void get_error(void *self, char *text) { strcpy(text, state == LOADED ? "No interface is connected." : ""); }

static long start(void *self) {
    REQUIRE(state == PREPARED);
    require(are_outputs_silent(), __func__, "both halves of each output are cleared first");
    state = RUNNING;
    is_stopping = FALSE;
    thread = CreateThread(NULL, 0, play, NULL, 0, NULL);
    return OK;
}

static long stop(void *self) {
    REQUIRE(state == RUNNING);
    is_stopping = TRUE;
    WaitForSingleObject(thread, INFINITE);
    CloseHandle(thread);
    state = PREPARED;
    return OK;
}

static long get_channels(void *self, long *input_count, long *output_count) {
    REQUIRE(state >= INITIALISED);
    *input_count = *output_count = CHANNELS;
    return OK;
}

static long get_latencies(void *self, long *input, long *output) {
    REQUIRE(state >= INITIALISED);
    *input = frames + INPUT_DELAY;
    *output = frames + OUTPUT_DELAY;
    return OK;
}

static long get_buffer_size(void *self, long *least, long *most, long *best, long *step) {
    REQUIRE(state >= INITIALISED);
    *least = LEAST, *most = MOST, *best = preferred, *step = POWERS_OF_TWO;
    return OK;
}

static long take_rate(void *self, double rate) { return rate == RATE ? OK : NOT_PRESENT; }

static long get_rate(void *self, double *rate) {
    REQUIRE(state >= INITIALISED);
    *rate = RATE;
    return OK;
}

static long get_channel_info(void *self, ChannelInfo *info) {
    REQUIRE(state >= INITIALISED && info->channel >= 0 && info->channel < CHANNELS);
    info->type = info->is_input ? INT24_LSB : INT32_LSB;
    sprintf(info->name, "%s %ld", info->is_input ? "Line" : "Monitor", info->channel + 1);
    return OK;
}

static long create_buffers(void *self, BufferInfo *infos, long count, long size, Callbacks *callbacks) {
    REQUIRE(state == INITIALISED && size >= LEAST && size <= MOST && (size & (size - 1)) == 0);
    if (exists("only-preferred") && size != preferred) return INVALID_MODE;
    memset(outputs, 0, sizeof outputs);
    for (BufferInfo *info = infos; info < infos + count; info++) {
        REQUIRE(info->channel >= 0 && info->channel < CHANNELS);
        for (int half = 0; half < 2; half++) {
            info->halves[half] = info->is_input ? (void *)inputs[info->channel][half] : outputs[info->channel][half];
        }
        /* New buffers hold whatever was in the memory. */
        if (!info->is_input) memset(outputs[info->channel], 0x55, sizeof outputs[0]);
    }
    frames = size, host = callbacks, state = PREPARED;
    return OK;
}

static long dispose_buffers(void *self) {
    REQUIRE(state == INITIALISED || state == PREPARED);
    if (state == INITIALISED) return INVALID_MODE;
    state = INITIALISED;
    return OK;
}

static long output_ready(void *self) {
    is_output_ready = TRUE;
    return OK;
}

static long not_present(void) { return NOT_PRESENT; }

static void *const DRIVER_METHODS[] = {
    query, add_reference, release, init, get_name, get_version, get_error, start, stop, get_channels,
    get_latencies, get_buffer_size, take_rate, get_rate, take_rate,
    not_present /* clock sources */, not_present /* set the clock */, not_present /* position */,
    get_channel_info, create_buffers, dispose_buffers,
    not_present /* control panel */, not_present /* future */, output_ready,
};
static void *const *driver = DRIVER_METHODS;

static HRESULT query_factory(void *self, const GUID *id, void **found) {
    *found = IsEqualGUID(id, &IID_IClassFactory) || IsEqualGUID(id, &IID_IUnknown) ? self : NULL;
    return *found ? S_OK : E_NOINTERFACE;
}

static HRESULT create(void *self, void *outer, const GUID *id, void **made) {
    require(references == 0, __func__, "one instance at a time");
    return query(&driver, id, made);
}

/* The factory is static, so counting its references and locks does nothing. */
static ULONG do_nothing(void) { return 1; }
static void *const FACTORY_METHODS[] = {query_factory, do_nothing, do_nothing, create, do_nothing};
static void *const *factory = FACTORY_METHODS;

HRESULT WINAPI DllGetClassObject(const GUID *class, const GUID *id, void **found) {
    if (!require(!IsEqualGUID(class, &LEFTOVER_ID), __func__, "the leftover driver is not loaded")) {
        TerminateProcess(GetCurrentProcess(), EXCEPTION_ACCESS_VIOLATION);
    }
    return IsEqualGUID(class, &ID) ? query_factory(&factory, id, found) : CLASS_E_CLASSNOTAVAILABLE;
}

static BOOL install(const char *name, const char *id) {
    char server[128], listed[128];
    sprintf(server, "Software\\Classes\\CLSID\\%s\\InprocServer32", id);
    sprintf(listed, "Software\\ASIO\\%s", name);
    const char *values[][3] = {
        {server, NULL, "loopback_asio.dll"},
        {server, "ThreadingModel", "Apartment"},
        {listed, "CLSID", id},
        {listed, "Description", name},
    };
    for (size_t at = 0; at < ARRAYSIZE(values); at++) {
        const char **value = values[at];
        if (RegSetKeyValueA(HKEY_LOCAL_MACHINE, value[0], value[1], REG_SZ, value[2], strlen(value[2]) + 1)) return FALSE;
    }
    return TRUE;
}

HRESULT WINAPI DllRegisterServer(void) {
    return install(NAME, ID_TEXT) && install(LEFTOVER_NAME, LEFTOVER_ID_TEXT) ? S_OK : E_FAIL;
}
