-- Works the server through Neovim's own client, and prints what it saw as JSON. Arguments: node, cli.js, a file.
local node, cli, file = arg[1], arg[2], arg[3]

vim.cmd('filetype on')
vim.lsp.config('flint', {
  cmd = { node, cli, 'lsp', '--stdio' },
  filetypes = { 'json', 'jsonc', 'xml' },
  root_markers = { 'flint.json', '.git' },
})
vim.lsp.enable('flint')
vim.cmd.edit(vim.fn.fnameescape(file))

local function errors()
  return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
end

local function await(what, condition)
  assert(vim.wait(60000, condition, 20), 'Timed out waiting for ' .. what)
end

local function ask(method)
  local answers = vim.lsp.buf_request_sync(0, method, vim.lsp.util.make_position_params(0, 'utf-16'), 60000)
  return select(2, next(answers)).result
end

await('an error', function() return #errors() > 0 end)
local found = errors()[1]
vim.api.nvim_win_set_cursor(0, { found.lnum + 1, found.col + 1 })

local seen = {
  code = found.code,
  marked = vim.api.nvim_buf_get_text(0, found.lnum, found.col, found.end_lnum, found.end_col, {})[1],
  hover = ask('textDocument/hover').contents.value,
  labels = vim.tbl_map(function(item) return item.label end, ask('textDocument/completion').items),
}

vim.lsp.buf.code_action({ apply = true, filter = function(action) return action.isPreferred end })
await('the fix', function() return #errors() == 0 end)
seen.fixed = table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), '\n')

vim.lsp.buf.definition()
await('the definition', function() return vim.fn.expand('%:t') ~= vim.fs.basename(file) end)
seen.definition = { file = vim.fn.expand('%:t'), line = vim.trim(vim.api.nvim_get_current_line()) }

io.stdout:write(vim.json.encode(seen))
