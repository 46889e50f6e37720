# Joins the kernel sources, in the order given, into one C string: cmake -DOUTPUT= -DFILES= -P this.
# The bytes are written as numbers, since C limits the length of a string literal.
set(bytes "")
foreach(file IN LISTS FILES)
  file(READ "${file}" hex HEX)
  string(REGEX REPLACE "(..)" "0x\\1," hex "${hex}")
  string(APPEND bytes "${hex}\n")
endforeach()
file(WRITE "${OUTPUT}"
  "#include \"opencl/source.h\"\nconst char rsf_kernel_text[] = {\n${bytes}0};\n")
