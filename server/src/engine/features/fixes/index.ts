export { fixAll, type FixAllResult } from './fix-all';
export { fixesFor } from './fixes-for';
