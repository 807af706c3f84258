-- Converts Markdown fragments to HTML or Typst, all in one pandoc process.
-- Standard input: {"to": "html" | "typst", "fragments": [[markdown, is_inline], ...]}.
-- Standard output: {"fragments": [...], "formulas": [{tex, typst, display}, ...]}.
-- In HTML a formula is left as <formula N>, N counting from 0, for Typst to draw.
-- A link to another page of the book is left as <page NAME>...</page>, or #page-link in Typst.

local request = pandoc.json.decode(io.read("a"), false)
local html = request.to == "html"
local markdown = "markdown-raw_html-raw_attribute-native_divs-native_spans-fenced_divs-citations"
  .. "-implicit_figures-yaml_metadata_block-pandoc_title_block-example_lists-latex_macros"
  .. "-simple_tables-multiline_tables-subscript+lists_without_preceding_blankline"
local formulas, known = pandoc.List(), {}

local function refuse(what)
  io.stderr:write(what)
  os.exit(1)
end

local function raw(text)
  return pandoc.RawInline(request.to, text)
end

local function quoted(text)
  return '"' .. text:gsub('[\\"]', "\\%0") .. '"'
end

-- Symbols that pandoc still calls by names which Typst has dropped.
local renamed = {
  ["sect%.big"] = "⋂", ["sect"] = "∩", ["times%.circle"] = "⊗", ["dot%.circle"] = "⊙",
  ["minus%.circle"] = "⊖", ["plus%.circle"] = "⊕", ["angle%.l"] = "⟨", ["angle%.r"] = "⟩",
}

local function typeset(tex, kind)
  local text
  tex = tex:gsub("\\begin{cases}.-\\end{cases}", function(cases)
    return (cases:gsub("&", "&\\quad "))
  end)
  pandoc.log.silence(function()
    text = pandoc.write(pandoc.Pandoc({ pandoc.Plain({ pandoc.Math(kind, tex) }) }), "typst", { wrap_text = "none" })
  end)
  if text:sub(1, 1) ~= "$" then
    refuse("this formula cannot be set: " .. tex)
  end
  for old, new in pairs(renamed) do
    text = text:gsub("%f[%a]" .. old .. "%f[^%a.]", new)
  end
  -- Operators such as Var, and enlarged brackets, come without the spacing of their kind.
  for name in tex:gmatch("\\operatorname{(%a+)}") do
    text = text:gsub('([^(])"' .. name .. '"', '%1op("' .. name .. '")')
    text = text:gsub('([^p]%()"' .. name .. '"', '%1op("' .. name .. '")')
  end
  text = text:gsub("#scale%(x: (%d+)%%, y: %d+%%%)%[(\\?.)%]", function(size, bracket)
    local class = bracket:find("[([{]") and "opening" or "closing"
    return ('class("%s", stretch(%s, size: #%s%%))'):format(class, bracket, size)
  end)
  -- Typst puts its own space around words in a formula.
  text = text:gsub('upright%(" ?(%a%a[^"]-) ?"%)', '"%1"')
  return (text:gsub("%s+$", ""))
end

local filter = {}

function filter.Math(math)
  local tag = math.text:match("\\tag%s*(%b{})")
  local tex = math.text:gsub("\\tag%s*%b{}", "")
  if tex:find("\\tag") or (tag and select(2, math.text:gsub("\\tag", "")) > 1) then
    refuse("a formula takes one \\tag{...}: " .. math.text)
  end
  local display = math.mathtype == "DisplayMath"
  local code = known[math.mathtype .. tex] or typeset(tex, math.mathtype)
  known[math.mathtype .. tex] = code
  local ours, theirs = (tag or "{}"):sub(2, -2):match("^([^,]*),?%s*(.*)$")
  formulas:insert({ tex = tex, typst = code, display = display, number = ours, source = theirs })
  if html then
    return raw("<formula " .. #formulas - 1 .. ">")
  elseif display then
    return raw("#formula(" .. code .. ", " .. quoted(ours) .. ", " .. quoted(theirs) .. ");")
  end
  return raw(code)
end

function filter.RawInline(element)
  refuse("TeX outside a formula would be lost: " .. element.text)
end
filter.RawBlock = filter.RawInline

-- Columns are as wide as their content, whatever the dashes under the header.
function filter.Table(element)
  for i, column in ipairs(element.colspecs) do
    element.colspecs[i] = { column[1] == "AlignDefault" and "AlignLeft" or column[1] }
  end
  return element
end

function filter.Link(link)
  local page = link.target:match("^([%w-]+)%.ipynb") or link.target:match("^(errata)%.html$")
  if not page then
    return nil
  end
  local open = html and "<page " .. page .. ">" or "#page-link(" .. quoted(page) .. ")["
  return { raw(open) } .. link.content .. { raw(html and "</page>" or "];") }
end

if not html then
  -- Punctuation goes in as a string, which Typst never reads as markup.
  function filter.Str(word)
    if word.text:find("[!-/:-@[-`{-~]") then
      return raw("#" .. quoted(word.text) .. ";")
    end
  end

  function filter.Quoted(quote)
    local marks = quote.quotetype == "SingleQuote" and { "‘", "’" } or { "“", "”" }
    return { raw(marks[1]) } .. quote.content .. { raw(marks[2]) }
  end
end

-- Each call to pandoc has a fixed cost, so the many short fragments are read as the paragraphs of
-- one text, and everything is written at once. A word in front keeps "1. x" from starting a list.
local lines = pandoc.List()
for _, fragment in ipairs(request.fragments) do
  if fragment[2] then
    lines:insert("x " .. fragment[1]:gsub("\n%s*\n", " "))
  end
end
local paragraphs = pandoc.read(table.concat(lines, "\n\n"), markdown).blocks
if #paragraphs ~= #lines then
  refuse("a heading, caption or table cell holds more than a line of Markdown")
end

local blocks, taken = pandoc.Blocks({}), 0
for _, fragment in ipairs(request.fragments) do
  if fragment[2] then
    taken = taken + 1
    local words = paragraphs[taken].content
    blocks:insert(pandoc.Plain({ table.unpack(words, 3) }))
  else
    blocks:extend(pandoc.read(fragment[1], markdown).blocks)
  end
  blocks:insert(pandoc.Plain({ pandoc.Str("\u{1}") }))
end
local format = html and "html" or "typst-smart"
local written = pandoc.write(pandoc.Pandoc(blocks):walk(filter), format, { wrap_text = "none" })
local converted = pandoc.List()
for text in written:gmatch("([^\1]*)\1") do
  converted:insert(text:match("^%s*(.*%S)") or "")
end
io.write(pandoc.json.encode({ fragments = converted, formulas = formulas }))
