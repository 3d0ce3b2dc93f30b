export { definitionAt, type DefinitionAddress, type DefinitionTarget } from './definition';
export { referencesTo, resourceAt, type FoundResource, type ResourceName, type ResourceTarget } from './references';
export { renameId } from './rename';
export { placeInDefinition, renderDefinition } from './render-definition';
