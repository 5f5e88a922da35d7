function result = read_episweep(path, only, samples)
% READ_EPISWEEP  Read an episweep result file into named arrays, in MATLAB or Octave.
%
%   result = read_episweep('sir.h5');
%   result.outputs.R0(1, :)            % scenario, sample
%   result.trajectories.I(1, 5, :)     % scenario, sample, time
%   result.axes.trajectories.I         % {'scenario', 'sample', 'time'}
%   result.scenario, result.time       % the labels of an axis
%   datestr(result.date)               % the saved times, if the study starts on a date
%   result.outputs.attack(1, :, strcmp(result.age, '75+'))    % scenario, sample, age
%   read_episweep('sir.h5', {'outputs', 'trajectories/I'}, [0 99])
%
% Groups are structures, and every array has its axes in the documented order. A run that was not
% done reads as NaN. ONLY lists the groups or datasets to read. SAMPLES is the first and the last
% sample number, which count from 0. By default all are read. Octave needs its netcdf package.
  if nargin < 2, only = {}; end
  if nargin < 3, samples = []; end
  if is_octave(), pkg('load', 'netcdf'); end
  if ~exist(path, 'file'), error('episweep:input', '''%s'' does not exist', path); end
  version = attribute(path, '/', 'format_version');
  if isempty(version), error('episweep:input', '''%s'' is not a result file', path); end
  if version > 1, error('episweep:input', '''%s'' has a newer format than this reader', path); end

  % Octave cannot read the attributes that are text, and leaves them empty.
  for key = {'name', 'design', 'complete', 'shard', 'shards', 'version', 'cpu', 'created', ...
             'study', 'warnings'}
    result.attributes.(key{1}) = attribute(path, '/', key{1});
  end
  for axis = {'scenario', 'input', 'parameter'}
    result.(axis{1}) = split_attribute(path, axis{1}, 'names', char(10));
  end
  for axis = {'sample', 'time', 'quantile'}
    result.(axis{1}) = coordinate(path, axis{1});
  end
  file = struct('path', path, 'rows', rows_of(path, result.sample, samples));
  result.sample = result.sample(file.rows);
  file.sizes = containers.Map();
  for axis = fieldnames(rmfield(result, 'attributes'))'
    file.sizes(axis{1}) = numel(result.(axis{1}));
  end
  file.sizes('input_2') = file.sizes('input');

  [result.status, result.axes.status] = read_array(file, 'status');
  names = datasets(path, '', {'steps', 'method', 'regrowth', 'inputs', 'outputs', 'trajectories', ...
                              'bands', 'local', 'delsa', 'global', 'analysis', 'event_times', ...
                              'observations', 'posterior', 'prior_draws', 'fit'});
  dates = char(attribute(path, '/', 'coordinates'));
  if ~isempty(dates)
    start = sscanf(char(attribute(path, '/', 'start_date')), '%d-%d-%dT%d:%d:%d')';
    result.(dates) = datenum(start) + coordinate(path, dates) / 86400;
  end
  renamed = split_attribute(path, '', 'renamed', char(10));
  for name = wanted(path, names, cellstr(only))
    for axis = split_attribute(path, name{1}, 'axes', ' ')
      if isKey(file.sizes, axis{1}), continue; end
      labels = labels_of_dimension(path, axis{1});
      file.sizes(axis{1}) = numel(labels);
      result.(dimension_field(axis{1})) = labels;
    end
    [values, axis_names] = read_array(file, name{1});
    if ~result.attributes.complete, values = mask_not_run(values, axis_names, result.status); end
    fields = cellfun(@field_name, in_study(strsplit(name{1}, '/'), renamed), 'UniformOutput', false);
    result = setfield(result, fields{:}, values);
    result = setfield(result, 'axes', fields{:}, axis_names);
  end
end

function yes = is_octave()
  yes = exist('OCTAVE_VERSION', 'builtin') > 0;
end

% The file has time_ for an output called time, and the like.
function names = in_study(names, renamed)
  for line = renamed
    pair = strsplit(line{1}, char(9));
    names(strcmp(names, pair{1})) = pair(2);
  end
end

% MATLAB's field names are ASCII. Octave's may be anything.
function name = field_name(name)
  if ~is_octave() && ~strcmp(name, 'global')
    name = matlab.lang.makeValidName(name, 'ReplacementStyle', 'hex');
  end
end

% The result has fields of its own by these two names.
function name = dimension_field(name)
  if any(strcmp(name, {'axes', 'attributes'})), name = [name '_']; end
  name = field_name(name);
end

% Text, or the numbers from 1 for a dimension that is a count.
function labels = labels_of_dimension(path, name)
  labels = split_attribute(path, name, 'names', char(10));
  if isempty(labels), labels = coordinate(path, name); end
end

% Empty if there is no such attribute, or no such object.
function value = attribute(path, name, key)
  try
    value = ncreadatt(path, name, key);
  catch
    value = [];
  end
end

function list = split_attribute(path, name, key, separator)
  text = char(attribute(path, ['/' name], key));
  list = {};
  if ~isempty(text), list = strsplit(text, separator); end
end

function values = coordinate(path, name)
  values = [];
  try
    values = double(ncread(path, name));
  catch
    % A study with no [time] has neither times nor quantiles.
  end
end

function rows = rows_of(path, numbers, samples)
  rows = 1:numel(numbers);
  if isempty(samples), return; end
  if numel(samples) ~= 2 || ~all(ismember(samples, numbers)) || samples(1) > samples(2)
    error('episweep:input', 'SAMPLES must be [FIRST LAST], of those that ''%s'' holds', path);
  end
  rows = find(numbers >= samples(1) & numbers <= samples(2));
end

% The paths of all the datasets among or below some members of a group.
function paths = datasets(path, prefix, members)
  paths = {};
  for member = members
    name = [prefix member{1}];
    if isempty(attribute(path, ['/' name], 'axes'))
      paths = [paths, datasets(path, [name '/'], split_attribute(path, name, 'names', char(10)))];
    else
      paths{end + 1} = name;
    end
  end
end

function names = wanted(path, names, only)
  only = only(~cellfun(@isempty, only));
  if isempty(only), return; end
  chosen = false(size(names));
  for item = only(:)'
    matches = strcmp(names, item{1}) | strncmp(names, [item{1} '/'], numel(item{1}) + 1);
    if ~any(matches), error('episweep:input', '''%s'' has no ''%s''', path, item{1}); end
    chosen = chosen | matches;
  end
  names = names(chosen);
end

% HDF5 varies the last axis fastest and MATLAB the first, so ncread gives the axes in reverse.
function [values, axis_names] = read_array(file, name)
  axis_names = split_attribute(file.path, name, 'axes', ' ');
  count = cellfun(@(axis) file.sizes(axis), axis_names);
  if any(count == 0)
    values = zeros([count 1]);
    return;
  end
  first = ones(size(axis_names));
  first(strcmp(axis_names, 'sample')) = file.rows(1);
  values = double(ncread(file.path, ['/' name], fliplr(first), fliplr(count)));
  values = permute(reshape(values, [fliplr(count) 1]), [numel(count):-1:1, numel(count) + 1]);
end

% The space of a run that was never done holds whatever was on the disk.
function values = mask_not_run(values, axis_names, status)
  if ~any(strcmp(axis_names, 'sample')), return; end
  if strcmp(axis_names{1}, 'sample'), status = status(1, :); end
  values(repmat(status(:) == 0, numel(values) / numel(status), 1)) = NaN;
end
