/*
 * The start of ffx.exe in an --offline build. It unpacks Deno and the bundle into the user's cache once, and runs them.
 * A batch file cannot do this job, because cmd.exe interprets & and % in file names.
 *
 * The build defines ID, FILE_COUNT and DENO_FLAGS, and appends a gzip stream and then that stream's offset (4 bytes).
 * In the stream, each file is a line with its size and its name, followed by its bytes.
 */
#include <fcntl.h>
#include <io.h>
#include <stdio.h>
#include <windows.h>
#include <zlib.h>

/* The limit of Windows for a path, and for a command line. */
#define LONGEST 32768

static wchar_t self[LONGEST], cache[LONGEST], app[LONGEST], staging[LONGEST], path[LONGEST], line[2 * LONGEST];

static void fail(const wchar_t *what, const wchar_t *where, const wchar_t *hint) {
  fwprintf(stderr, L"ffx: error: cannot %ls %ls; %ls\n", what, where, hint);
  exit(2);
}

static wchar_t *join(wchar_t *result, const wchar_t *folder, const wchar_t *name) {
  _snwprintf(result, LONGEST - 1, L"%ls\\%ls", folder, name);
  return result;
}

static void remove_folder(const wchar_t *folder) {
  /* SHFileOperation takes a list, which ends with a second zero. */
  static wchar_t list[LONGEST + 1];
  wcsncpy(list, folder, LONGEST);
  SHFileOperationW(&(SHFILEOPSTRUCTW){.wFunc = FO_DELETE, .pFrom = list, .fFlags = FOF_NO_UI});
}

/* Cleaners and virus scanners delete single files. */
static BOOL is_whole(void) {
  WIN32_FIND_DATAW entry;
  HANDLE search = FindFirstFileW(join(path, app, L"*"), &entry);
  if (search == INVALID_HANDLE_VALUE) return FALSE;
  int count = 0;
  do count += !(entry.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY);
  while (FindNextFileW(search, &entry));
  FindClose(search);
  return count >= FILE_COUNT;
}

static BOOL copy_out(gzFile stream, unsigned size, const wchar_t *target) {
  static char buffer[1 << 20];
  HANDLE file = CreateFileW(target, GENERIC_WRITE, 0, NULL, CREATE_NEW, 0, NULL);
  if (file == INVALID_HANDLE_VALUE) return FALSE;
  for (DWORD written; size > 0; size -= written) {
    int length = gzread(stream, buffer, min(size, sizeof buffer));
    if (length <= 0 || !WriteFile(file, buffer, length, &written, NULL) || written != (DWORD)length) break;
  }
  BOOL is_done = size == 0 && FlushFileBuffers(file);
  return CloseHandle(file) && is_done;
}

static BOOL unpack(void) {
  unsigned start, size;
  char header[300];
  wchar_t name[256];
  int file = _wopen(self, _O_RDONLY | _O_BINARY), count = 0;
  if (file < 0 || _lseek(file, -4, SEEK_END) < 0 || _read(file, &start, 4) != 4) return FALSE;
  gzFile stream = _lseek(file, start, SEEK_SET) < 0 ? NULL : gzdopen(file, "rb");
  if (!stream || gzdirect(stream)) return FALSE;
  /* The read after the last file makes zlib compare its checksum. */
  while (gzgets(stream, header, sizeof header) && sscanf(header, "%u %255l[^\n]", &size, name) == 2) {
    if (!copy_out(stream, size, join(path, staging, name))) break;
    count++;
  }
  int error;
  gzerror(stream, &error);
  return gzclose(stream) == Z_OK && error == Z_OK && count == FILE_COUNT;
}

/* Windows refuses to delete a program that is running, so such a build stays. */
static void remove_other_builds(void) {
  static wchar_t folder[LONGEST];
  WIN32_FIND_DATAW entry;
  HANDLE search = FindFirstFileW(join(path, cache, L"exe-*"), &entry);
  if (search == INVALID_HANDLE_VALUE) return;
  do {
    join(folder, cache, entry.cFileName);
    if (wcscmp(entry.cFileName, ID) != 0 && DeleteFileW(join(path, folder, L"deno.exe"))) remove_folder(folder);
  } while (FindNextFileW(search, &entry));
  FindClose(search);
}

/* The folder gets its name only when it is complete. The mutex makes a second first run wait for it. */
static void install(void) {
  HANDLE mutex = CreateMutexW(NULL, FALSE, L"ffx-unpack");
  WaitForSingleObject(mutex, INFINITE);
  if (!is_whole()) {
    remove_folder(join(staging, cache, L".new"));
    remove_folder(app);
    if (!CreateDirectoryW(staging, NULL) || !unpack() || !MoveFileW(staging, app)) {
      remove_folder(staging);
      fail(L"unpack into", cache, L"free some space there, or download ffx again");
    }
    remove_other_builds();
  }
  ReleaseMutex(mutex);
}

/* The arguments are passed on exactly as they were typed. */
static const wchar_t *arguments(void) {
  const wchar_t *rest = GetCommandLineW();
  for (BOOL is_quoted = FALSE; *rest && (is_quoted || (*rest != L' ' && *rest != L'\t')); rest++) {
    if (*rest == L'"') is_quoted = !is_quoted;
  }
  return rest;
}

/* Ctrl-C reaches Deno too, which cleans up and gives the exit code. */
static BOOL WINAPI keep_waiting(DWORD event) {
  return event == CTRL_C_EVENT || event == CTRL_BREAK_EVENT;
}

int wmain(void) {
  const wchar_t *base = _wgetenv(L"LOCALAPPDATA");
  if (!base && !(base = _wgetenv(L"TEMP"))) fail(L"find", L"a cache folder", L"set LOCALAPPDATA");
  GetModuleFileNameW(NULL, self, LONGEST);
  CreateDirectoryW(join(path, base, L"ffx"), NULL);
  CreateDirectoryW(join(cache, path, L"cache"), NULL);
  join(app, cache, ID);
  if (!is_whole()) install();

  SetEnvironmentVariableW(L"FFX_EXECUTABLE", self);
  SetEnvironmentVariableW(L"DENO_DIR", join(path, app, L"cache"));
  SetEnvironmentVariableW(L"DENO_NO_UPDATE_CHECK", L"1");
  SetEnvironmentVariableW(L"DENO_DISABLE_NODE_SHIM", L"1");
  SetConsoleCtrlHandler(keep_waiting, TRUE);

  /* If this process is killed, the job ends Deno and ffmpeg too. */
  HANDLE job = CreateJobObjectW(NULL, NULL);
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE};
  SetInformationJobObject(job, JobObjectExtendedLimitInformation, &limits, sizeof limits);
  AssignProcessToJobObject(job, GetCurrentProcess());

  STARTUPINFOW startup;
  PROCESS_INFORMATION deno;
  GetStartupInfoW(&startup);
  join(path, app, L"deno.exe");
  _snwprintf(line, 2 * LONGEST - 1, L"\"%ls\" run %ls \"%ls\\main.js\" %ls", path, DENO_FLAGS, app, arguments());
  if (!CreateProcessW(path, line, NULL, NULL, TRUE, 0, NULL, NULL, &startup, &deno)) {
    fail(L"start", path, L"check whether a virus scanner has blocked it");
  }
  DWORD code = 2;
  WaitForSingleObject(deno.hProcess, INFINITE);
  GetExitCodeProcess(deno.hProcess, &code);
  return code;
}
