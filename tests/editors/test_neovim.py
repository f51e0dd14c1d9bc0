"""The server in Neovim's own client. The script uses only what Debian's Neovim 0.7 has, and later ones kept."""

import json
import shutil
import subprocess

SCRIPT = """
local seen = {}
local function run()
  local client = vim.lsp.start_client({
    cmd = { vim.env.HEDGEROW, "serve" },
    root_dir = vim.fn.getcwd(),
    -- Later versions send their `settings` in this way unasked.
    on_init = function(started)
      local settings = { xml = { fileAssociations = { { pattern = "*.xml", systemId = "letter.dtd" } } } }
      started.notify("workspace/didChangeConfiguration", { settings = settings })
    end,
  })
  vim.lsp.buf_attach_client(0, client)
  local function errors(count)
    assert(vim.wait(60000, function() return #vim.diagnostic.get(0) == count end), "no diagnostics came")
    return vim.diagnostic.get(0)
  end
  local function ask(method, params)
    params.textDocument = { uri = vim.uri_from_bufnr(0) }
    local answer = assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 60000))[client]
    return assert(answer.result, method .. ": " .. vim.inspect(answer))
  end
  local function at(line, character) return { line = line, character = character } end

  local problem = errors(1)[1]
  seen.message = problem.message
  local here = { start = at(0, 9), ["end"] = at(0, 9) }
  local fix = ask("codeAction", { range = here, context = { diagnostics = {} } })[1]
  vim.lsp.util.apply_workspace_edit(fix.edit, "utf-16")
  errors(0)

  seen.hover = ask("hover", { position = at(0, 2) }).contents.value
  seen.definition = ask("definition", { position = at(0, 2) })[1].uri
  seen.outline = ask("documentSymbol", {})[1].name

  vim.api.nvim_buf_set_lines(0, 1, 2, true, { "<" })
  assert(vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end), "the edit was not checked")
  local item = ask("completion", { position = at(1, 1) }).items[1]
  vim.lsp.util.apply_text_edits({ item.textEdit }, vim.api.nvim_get_current_buf(), "utf-16")
  errors(0)

  local edits = ask("formatting", { options = { tabSize = 2, insertSpaces = true } })
  vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), "utf-16")
  vim.cmd("silent write")
end
local ok, failure = pcall(run)
seen.failure = failure
io.stdout:write(vim.fn.json_encode(seen))
vim.cmd(ok and "qall!" or "cquit 1")
"""


def test_neovim_mends_completes_and_formats(letter, server, tmp_path):
    neovim = shutil.which("nvim")
    assert neovim, "the editor tests need Neovim on PATH"
    letter.write_text("<letter><tu>Zoë 😀</tu>\n<body/>\n</letter>\n", encoding="utf-8")
    (tmp_path / "check.lua").write_text(SCRIPT)
    result = subprocess.run(
        [neovim, "--headless", "--clean", "-n", letter.name, "-c", "luafile check.lua"],
        cwd=tmp_path,
        env={"HOME": str(tmp_path), "HEDGEROW": str(server), "LANG": "C.UTF-8"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    seen = json.loads(result.stdout)
    assert "<tu>" in seen["message"]
    assert "(to | cc)?, body" in seen["hover"]
    assert seen["definition"].endswith("/letter.dtd")
    assert seen["outline"] == "letter"
    assert letter.read_text(encoding="utf-8") == "<letter>\n  <to>Zoë 😀</to>\n  <body></body>\n</letter>\n"
