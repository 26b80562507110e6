#!/usr/bin/env lua
--[[ Finds the shortest routes in a small map, with a binary heap
     and Dijkstra's algorithm. ]]

local Heap = {}
Heap.__index = Heap

function Heap.new(before)
  return setmetatable({ size = 0, before = before }, Heap)
end

function Heap:push(item)
  self.size = self.size + 1
  local at = self.size
  while at > 1 and self.before(item, self[at // 2]) do
    self[at], at = self[at // 2], at >> 1
  end
  self[at] = item
end

function Heap:pop()
  local top, last = self[1], self[self.size]
  self[self.size], self.size = nil, self.size - 1
  local at = 1
  while 2 * at <= self.size do
    local child = 2 * at
    if child < self.size and self.before(self[child + 1], self[child]) then
      child = child + 1
    end
    if not self.before(self[child], last) then break end
    self[at], at = self[child], child
  end
  if self.size > 0 then self[at] = last end
  return top
end

local MAP <const> = [==[
harbour market 4
harbour mill 1.5
mill market 2
market castle 0x7
]==]

local function read_roads(text)
  local roads = {}
  for from, to, length in text:gmatch "(%a+) (%a+) (%S+)" do
    for _, way in ipairs { { from, to }, { to, from } } do
      roads[way[1]] = roads[way[1]] or {}
      roads[way[1]][way[2]] = tonumber(length)
    end
  end
  return roads
end

local function distances(roads, ...)
  local found, heap = {}, Heap.new(function(a, b) return a.far < b.far end)
  for i = 1, select("#", ...) do
    heap:push { town = (select(i, ...)); ["far"] = 0 }
  end
  repeat
    local nearest = heap:pop()
    do
      if found[nearest.town] then goto next end
      found[nearest.town] = nearest.far
      for town, length in pairs(roads[nearest.town]) do
        heap:push { town = town, far = nearest.far + length }
      end
      ::next::
    end
  until heap.size == 0
  return found
end

for town, far in pairs(distances(read_roads(MAP), 'harbour')) do
  if far == 0 then
    print(town .. "\tis the start")
  elseif #town > 0 then
    print(("%s\t%.1f km"):format(town, far)) -- one line a town
  end
end
